package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

// savedFiles are one of each kind that people save or type.
var savedFiles = map[string]string{
	"corpus":    "# id = été\nJosé\tB-PER\nvisited\tO\nSão\tB-LOC\nTomé\tI-LOC\n\n# id = two\nthe\tO\ncafé\tO\nin\tO\nZürich\tB-LOC\n",
	"text":      "José visited São Tomé\nthe café in Zürich\n",
	"reference": "été josé visited são tomé\n",
	"trn":       "josé visited são paulo (été)\n",
	"stm":       "été 1 José 0 9 josé visited são tomé\n",
	"ctm":       "été 1 0 1 josé 0.9\nété 1 1 1 visited 0.9\nété 1 2 1 são 0.5\nété 1 3 1 tomay 0.4\n",
	"json":      "{\"segments\": [\n{\"start\": 0, \"end\": 2, \"text\": \" José visited Zürich.\"}\n]}\n",
	"slf":       "VERSION=1.0\nUTTERANCE=café\nN=3 L=3\nJ=0 S=0 E=1 W=the a=-1\nJ=1 S=1 E=2 W=café a=-2\nJ=2 S=1 E=2 W=cave a=-1\n",
	"ark":       "été \n0 1 1 1,2,\n1\n",
	"words":     "<eps> 0\ncafé 1\n",
	"arpa":      "\\data\\\nngram 1=5\n\n\\1-grams:\n-1\t</s>\n-99\t<s>\n-1\tthe\n-0.5\tcafé\n-4\tcave\n\n\\end\\\n",
	"names":     "name;type\nSão Tomé;LOC\nJosé;PER\n",
	"dict":      "josé HH OW Z EY\nsão S AW\ntomé T OW M EY\ntomay T OW M EY\nvisited V IH Z IH T IH D\n",
	"metadata":  "id,title,année\nsoirée,Téléjournal,2008\n",
	"segments":  "été soirée 10 20\n",
	"queries":   "José\nvisited São\n",
	"list":      "Zürich.txt\ntext\n",
	"rules":     "category LOC cités *\n",
}

const useSavedFiles = `
lattent train --method nested -o model corpus
lattent decode --model model corpus text ctm json slf --list list
lattent decode --names names --dict dict ctm
lattent lattice best --words words ark
lattent rescore --lm arpa slf
lattent lm train text
lattent dict say dict tomé
lattent score --reference reference trn
lattent score --reference stm ctm
lattent index --db archive --segments segments --metadata metadata ctm
lattent search --db archive --format jsonl --queries queries
lattent names --rules rules "$0"`

func TestEveryWayOfSavingAFileGivesTheSameResult(t *testing.T) {
	run := func(t *testing.T, save func(string) string) string {
		dir := t.TempDir()
		write := func(name, content string) {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(save(content)), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		for name, content := range savedFiles {
			write(name, content)
		}
		write(norm.NFD.String("Zürich.txt"), "to Zürich\n") // as a Mac names it
		return testenv.Run(t, "dash", dir, "sh", "-ec", useSavedFiles, testenv.Root("testdata/wikipedia.xml"))
	}
	want := run(t, strings.Clone)
	for _, part := range []string{"[LOC São Tomé]", "café the café\n", `"année":"2008"`, "Zürich to [LOC Zürich]"} {
		if !strings.Contains(want, part) {
			t.Errorf("%s is not in\n%s", part, want)
		}
	}
	encode := func(with func(string) (string, error)) func(string) string {
		return func(text string) string {
			encoded, _ := with(text)
			return encoded
		}
	}
	for name, save := range map[string]func(string) string{
		"byte-order mark": func(text string) string { return "\ufeff" + text },
		"UTF-16":          encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String),
		"Windows-1252":    encode(charmap.Windows1252.NewEncoder().String),
		"CRLF":            strings.NewReplacer("\n", "\r\n").Replace,
		"no last newline": func(text string) string { return strings.TrimSuffix(text, "\n") },
		"loose accents":   norm.NFD.String,
		"blank rows": func(text string) string {
			switch text {
			case savedFiles["corpus"], savedFiles["ark"]: // where one has a meaning
				return "\n" + strings.ReplaceAll(text, "\n\n", "\n\n \n") + "\n\n"
			case savedFiles["text"]: // whose ids are its line numbers
				return text + "\n \n"
			}
			return strings.ReplaceAll("\n"+text, "\n", "\n \n\n")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if got := run(t, save); got != want {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
		})
	}
}
