package linking

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/spoken"
)

var world = []names.Subject{
	{ID: "Q1", Type: "LOC", Name: "United States", Aliases: "U.S.|America", Fame: 1 - 1e-3},
	{ID: "Q2", Type: "LOC", Name: "Georgia", Fame: 0.98},
	{ID: "Q3", Type: "LOC", Name: "Georgia", Fame: 0.975},
	{ID: "Q4", Type: "PER", Name: "Ada Quill", Aliases: "John Miller|Adelaide Quill", Fame: 0.99},
	{ID: "Q5", Type: "PER", Name: "Gwen Marrow", Fame: 0.6},
	{ID: "Q6", Type: "LOC", Name: "Washington", Fame: 0.99},
}

const pronunciations = `gwen G W EH N
marrow M EH R OW
merro M EH R OW
chirilagua CH IH R IH L AA G W AH
cherilagua CH EH R IH L AA G W AH
chirolagua CH IH R OW L AA G W AH
tampico T AE M P IY K OW
`

func newLinker(t testing.TB) *Linker {
	letters, err := phonetic.Read(strings.NewReader(pronunciations), "x")
	if err != nil {
		t.Fatal(err)
	}
	byHeart := slices.Clone(world)
	for i := range byHeart {
		byHeart[i].ID = ""
	}
	sections, spelt := fst.Sections{}, []string{"NATO", "McDonald's", "BBC"}
	(&Model{NewCapitals(slices.Values([][]string{spelt, spelt})), NewKnown(byHeart, letters)}).Store(sections)
	model, err := View(sections)
	if err != nil {
		t.Fatal(err)
	}
	isCommon := func(word string) bool { return slices.Contains([]string{"bush", "white"}, keyOf(word)) }
	return &Linker{*model, NewKnown(world, nil), letters, phonetic.NewCosts(letters, nil), isCommon, 0.4}
}

// textOf reads entities as in "[PER Bob Dole]". One that a ? follows is doubtful.
func textOf(line string, isHeard bool) Text {
	words, marks := corpus.ParseMarked([]byte(line), map[string]bool{"PER": true, "LOC": true, "ORG": true, "DATE": true})
	text := Text{Heard: isHeard}
	for _, word := range words {
		text.Words = append(text.Words, Word{word, 1})
	}
	for _, mark := range marks {
		m := Mention{Type: mark.Type, First: mark.Start, Last: mark.End - 1, Confidence: 0.95}
		m.Text = strings.Join(words[mark.Start:mark.End], " ")
		if mark.End < len(words) && words[mark.End] == "?" {
			m.Confidence = 0.5
		}
		text.Mentions = append(text.Mentions, m)
	}
	return text
}

func TestReconcile(t *testing.T) {
	linker := newLinker(t)
	for _, c := range []struct {
		about, line, want string
		isHeard           bool
	}{
		{"titles and possessives", "[PER Senator Dole] met [PER Bob Dole] and [PER Dole's] aide [PER Robert Dole]", "Bob Dole,Bob Dole,Bob Dole,Bob Dole", false},
		{"one surname", "[PER Bob Dole] said [PER Dole] and [PER Liz Dole] said [PER Dole]", "Bob Dole,Bob Dole,Liz Dole,Liz Dole", false},
		{"spouses", "[PER Bob Dole] and Mr. [PER Dole] and Mrs. [PER Dole]", "Bob Dole,Bob Dole,Mrs. Dole", false},
		{"first names", "[PER Judy] thanks , [PER Judy Wood]", "Judy Wood,Judy Wood", false},
		{"aliases", "[LOC U.S.] or [LOC the United States] or [LOC u s]", "United States=Q1,United States=Q1,United States=Q1", false},
		{"a noisy alias", "[PER John Miller] and [PER Adelaide Quill]", "John Miller,Ada Quill=Q4", false},
		{"a famous surname", "[PER Quill] spoke", "Ada Quill=Q4", false},
		{"doubt", "[LOC Georgia]", "Georgia", false},
		{"abbreviations", "[ORG FCC] is the [ORG Federal Communications Commission]", "Federal Communications Commission,Federal Communications Commission", false},
		{"companies", "[ORG Zeta] and [ORG Zeta Corp.]", "Zeta Corp.,Zeta Corp.", false},
		{"a missed mention", "[PER Bob Okri] left and okri's aide stayed", "Bob Okri,+Bob Okri", false},
		{"an ordinary word", "[PER Ann Bush] hid in a bush , so Bush said . Bush fires spread", "Ann Bush,+Ann Bush", false},
		{"one type", "[PER Gerald Ford] and [ORG Ford] ?", "Gerald Ford,Gerald Ford", false},
		{"two readings", "[PER Kay Washington] flew to [LOC Washington]", "Kay Washington,Washington=Q6", false},
		{"capitals", "[ORG nato] and [ORG bbc's] and [PER ray mcdonald] of [ORG bank of oslo] on [DATE monday]", "NATO,BBC,Ray McDonald,Bank of Oslo,", false},
		{"shouting", "[PER RAY MCDONALD] OF [ORG NATO]", "Ray McDonald,NATO", false},
		{"spellings", "[LOC Cherilagua] [LOC Chirilagua] [LOC Chirilagua] [LOC Chirolagua] [LOC Tampico]", "Chirilagua,Chirilagua,Chirilagua,Chirilagua,Tampico", true},
		{"true text", "[LOC Cherilagua] [LOC Chirilagua]", "Cherilagua,Chirilagua", false},
		{"a famous sound", "[PER Gwen Merro] and [PER Merro]", "Gwen Marrow=Q5,Gwen Marrow=Q5", true},
	} {
		texts := []Text{textOf(c.line, c.isHeard)}
		linker.Reconcile(texts)
		var got []string
		for _, m := range texts[0].Mentions {
			name := strings.TrimSuffix(m.Name+"="+m.ID, "=")
			if m.Added {
				name = "+" + name
			}
			got = append(got, name)
		}
		if strings.Join(got, ",") != c.want {
			t.Errorf("%s: got %q, want %q", c.about, strings.Join(got, ","), c.want)
		}
	}
}

func TestOnlyAListGivesIDs(t *testing.T) {
	linker, texts := newLinker(t), []Text{textOf("[LOC America] and [PER Ada Quill] and [PER Quill]", false)}
	linker.Listed, texts[0].Mentions[2].ID = nil, "Q9"
	linker.Reconcile(texts)
	if m := texts[0].Mentions; m[0].Name != "United States" || m[0].ID != "" || m[1].ID != "Q9" {
		t.Errorf("the mentions are %+v", m)
	}
}

func TestAnAliasThatOnlyTheModelKnowsSharesTheListsID(t *testing.T) {
	linker, texts := newLinker(t), []Text{textOf("[LOC America] or [LOC United States]", false)}
	linker.Listed = NewKnown([]names.Subject{{ID: "Q1", Type: "LOC", Name: "United States", Fame: 0.9}}, nil)
	linker.Reconcile(texts)
	if m := texts[0].Mentions; m[0].ID != "Q1" || m[1].ID != "Q1" {
		t.Errorf("the mentions are %+v", m)
	}
}

func BenchmarkReconcile(b *testing.B) {
	linker := newLinker(b)
	for _, size := range []int{1000, 10_000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for b.Loop() {
				var texts []Text
				for i := range size {
					name := spoken.Capitalised(strings.Map(func(r rune) rune { return rune("gwenmarochi"[r-'0']) }, fmt.Sprint(1000+i)))
					texts = append(texts, textOf(fmt.Sprintf("[PER Gwen %s] left [LOC %s] today", name, name), true))
				}
				linker.Reconcile(texts)
			}
		})
	}
}

func TestALongRecordingDropsDoubtfulNamesThatStandAlone(t *testing.T) {
	text := textOf("[PER Orey] [LOC Tampico] [LOC Tampico] [LOC Tampico] [LOC America]"+strings.Repeat(" and", 1000), true)
	for i := range text.Mentions {
		text.Mentions[i].Confidence = 0.3
	}
	texts := []Text{text}
	newLinker(t).Reconcile(texts)
	for i, m := range texts[0].Mentions {
		if m.Dropped != (i == 0) {
			t.Errorf("%+v", m)
		}
	}
}
