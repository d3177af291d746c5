package charset

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/unicode/norm"
)

// read also checks that the result does not depend on how the source and the caller cut the text.
func read(t *testing.T, content string) string {
	t.Helper()
	whole, err := io.ReadAll(NewReader(strings.NewReader(content), "f", Options{}))
	pieces, failure := io.ReadAll(iotest.OneByteReader(NewReader(iotest.DataErrReader(iotest.HalfReader(strings.NewReader(content))), "f", Options{})))
	if err != nil || failure != nil || !bytes.Equal(whole, pieces) {
		t.Fatalf("read whole: %.80q, %v; in pieces: %.80q, %v", whole, err, pieces, failure)
	}
	return string(whole)
}

func encode(t *testing.T, page encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := page.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func TestLegacyCodePagesAreRead(t *testing.T) {
	for text, pages := range map[string][]encoding.Encoding{
		"café": {charmap.Windows1252, charmap.Macintosh},
		"São Paulo;LOC\nSøren Møller;PER\nHélène Müller;PER\n":       {charmap.Windows1252, charmap.Macintosh},
		"“It’s £5 – or €6,” said O’Brien.\n":                         {charmap.Windows1252},
		"ÉTÉ À ZÜRICH\n¿Qué?\n":                                      {charmap.Windows1252},
		"le cœur et la sœur à Orléans\n":                             {charmap.ISO8859_15},
		"Lech Wałęsa urodził się w Popowie, a mieszka w Gdańsku\n":   {charmap.Windows1250, charmap.ISO8859_2},
		"Antonín Dvořák se narodil v Čechách a žil v Americe\n":      {charmap.Windows1250},
		"Başbakan yarın İstanbul’da bir toplantı için çalışacak\n":   {charmap.Windows1254},
		"Rīgā šodien līst, bet Liepājā spīd saule un pūš vējš ķīsim": {charmap.Windows1257},
		"Президент встретился с министром в Москве\n":                {charmap.Windows1251, charmap.KOI8R},
		"Ο πρωθυπουργός συναντήθηκε με τον πρόεδρο στην Αθήνα\n":     {charmap.Windows1253},
		"首相は東京でNHKのインタビューに答えた。\n":                                    {japanese.ShiftJIS, japanese.EUCJP},
		"山田太郎,PER\n東京,LOC\n":                                         {japanese.ShiftJIS},
	} {
		for _, page := range pages {
			for _, before := range []string{"", strings.Repeat("plain words\n", 9000)} {
				if got := read(t, before+encode(t, page, text)); got != before+text {
					t.Errorf("%v: got %q, want %q", page, got[len(before):], text)
				}
			}
		}
	}
}

func TestWhatFitsNoOnePageIsLeftForTheParserToRefuse(t *testing.T) {
	for _, content := range []string{
		encode(t, simplifiedchinese.GBK, "总理今天在北京会见了记者\n这是第一次\n"),
		encode(t, traditionalchinese.Big5, "總理今天在台北會見了記者\n"),
		encode(t, korean.EUCKR, "대통령은 오늘 서울에서 기자들을 만났다\n"),
		encode(t, charmap.Windows1255, "ראש הממשלה נפגש היום עם הנשיא בירושלים\n"),
		encode(t, charmap.Windows1256, "التقى رئيس الوزراء اليوم بالصحفيين في القاهرة\n"),
		encode(t, charmap.Macintosh, "Müller"), // or Mźller
		"São Paulo\ncaf\xe9\n",
	} {
		if got := read(t, content); got != content {
			t.Errorf("%q was read as %q", content, got)
		}
	}
}

func TestAGuessIsReported(t *testing.T) {
	var said string
	options := Options{OnGuess: func(_, message string) { said = message }}
	if _, err := io.ReadAll(NewReader(strings.NewReader("un caf\xe9 noir"), "f", options)); err != nil {
		t.Fatal(err)
	}
	if want := `f is not UTF-8, and is read as Windows-1252, as in "café"`; !strings.HasPrefix(said, want) {
		t.Errorf("got %q, want %q", said, want)
	}
}

func TestAccentsAreComposedAndNothingElse(t *testing.T) {
	accented := strings.Repeat("São Tomé, Nguyễn, Йошкар-Ола, Αθήνα, がパ\n", 5000)
	if got := read(t, norm.NFD.String(accented)); got != accented {
		t.Errorf("got %.60q", got)
	}
	for _, kept := range []string{"\u0a36\u0a39\u0a3f\u0a30", "\ufa19", "\u1112\u1161\u11ab", "\u0301a", "W=\u0338", strings.Repeat("語", 50_000)} {
		if got := read(t, kept+" e\u0301"); got != kept+" é" {
			t.Errorf("%.20q became %.20q", kept, got)
		}
	}
}

func TestWord(t *testing.T) {
	for word, want := range map[string]string{"caf\xe9": "café", "cafe\u0301": "café", "\xca\xc7": "\xca\xc7"} {
		if got := (*Encoding)(nil).Word([]byte(word)); string(got) != want {
			t.Errorf("%q: got %q, want %q", word, got, want)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, seed := range []string{"caf\xe9 noir\n", "e\u0301\u0323 \x93\x8c\x8b\x9e", "\xcf\xf0\xe8\xe2\xe5\xf2 \xec\xe8\xf0", "A" + strings.Repeat("\xc3", 20_000)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		got, err := io.ReadAll(NewReader(iotest.HalfReader(strings.NewReader(content)), "f", Options{}))
		if err != nil || bytes.Count(got, []byte("\n")) != strings.Count(content, "\n") {
			t.Fatalf("lines are lost: %q, %v", got, err)
		}
		if utf8.ValidString(content) && norm.NFD.String(content) != norm.NFD.String(string(got)) && !bytes.Contains(got, []byte(norm.GraphemeJoiner)) {
			t.Fatalf("the text has changed to %q", got)
		}
	})
}
