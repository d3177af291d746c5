package results

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/engine"
)

var unknown = math.NaN()

// said gives word i the time from i to i+0.5.
func said(text string, entities ...engine.Entity) *engine.Utterance {
	u := &engine.Utterance{ID: "u", Entities: entities, Confidence: 0.5}
	for i, word := range strings.Fields(text) {
		u.Words = append(u.Words, engine.Word{Text: word, Start: float64(i), End: float64(i) + 0.5, Confidence: 0.25})
	}
	return u
}

func entity(entityType, text string, first, last int) engine.Entity {
	return engine.Entity{Type: entityType, Text: text, First: first, Last: last, Start: float64(first), End: float64(last) + 0.5, Confidence: 0.125}
}

func written(t *testing.T, name string, u *engine.Utterance) string {
	t.Helper()
	format, _ := Find(name)
	out, err := format.Append(nil, u)
	if err != nil {
		t.Fatal(err)
	}
	return string(out)
}

func expect(t *testing.T, name string, u *engine.Utterance, want string) {
	t.Helper()
	if got := written(t, name, u); got != want {
		t.Errorf("%s:\n got %q\nwant %q", name, got, want)
	}
}

func TestEachFormat(t *testing.T) {
	u := said("kofi annan left", entity("PER", "kofi annan", 0, 1))
	u.Recording, u.Channel, u.Speaker = "call", "B", "Ann"
	wanted := map[string]string{
		"text":  "u [PER Kofi Annan] left\n",
		"trn":   "kofi annan left (u)\n",
		"conll": "# id = u\nkofi\tB-PER\nannan\tI-PER\nleft\tO\n\n",
		"ctm":   "call B 0.00 0.50 kofi 0.25 lex Ann\ncall B 1.00 0.50 annan 0.25 lex Ann\ncall B 2.00 0.50 left 0.25 lex Ann\n",
		"mlf":   "\"*/u.rec\"\n0 5000000 kofi 0.25 NE=PER 0.125\n10000000 15000000 annan 0.25\n20000000 25000000 left 0.25 NE=O\n.\n",
		"vtt":   "\nu-1\n00:00:00.000 --> 00:00:02.500\n<v Ann><c.PER>Kofi Annan</c> left\n",
		"jsonl": `{"id":"u","recording":"call","channel":"B","speaker":"Ann","words":[` +
			`{"word":"kofi","start":0,"end":0.5,"confidence":0.25},{"word":"annan","start":1,"end":1.5,"confidence":0.25},` +
			`{"word":"left","start":2,"end":2.5,"confidence":0.25}],"entities":[` +
			`{"type":"PER","text":"kofi annan","start":0,"end":1.5,"confidence":0.125,"first_word":0,"last_word":1}],"confidence":0.5}` + "\n",
	}
	for _, name := range Names() {
		expect(t, name, u, wanted[name])
	}
}

func TestUtteranceWithoutWords(t *testing.T) {
	for name, want := range map[string]string{
		"text": "u\n", "trn": "(u)\n", "conll": "# id = u\n\n", "ctm": "", "vtt": "", "mlf": "\"*/u.rec\"\n.\n",
		"jsonl": `{"id":"u","words":[],"entities":[],"confidence":0.5}` + "\n",
	} {
		expect(t, name, said(""), want)
	}
}

func TestOuterPunctuationStaysOutsideAnEntity(t *testing.T) {
	u := said(`"kofi annan," (iraq) U.S.`, entity("PER", "kofi annan", 0, 1), entity("LOC", "iraq", 2, 2), entity("LOC", "U.S.", 3, 3))
	expect(t, "text", u, `u "[PER Kofi Annan]," ([LOC Iraq]) [LOC U.S.]`+"\n")
	expect(t, "vtt", u, "\nu-1\n00:00:00.000 --> 00:00:03.500\n"+`"<c.PER>Kofi Annan</c>," (<c.LOC>Iraq</c>) <c.LOC>U.S.</c>`+"\n")
	expect(t, "conll", said("(iraq)", entity("LOC", "iraq", 0, 0)), "# id = u\n(iraq)\tB-LOC\n\n")
}

func TestOnlyNamesGetCapitals(t *testing.T) {
	u := said("bank of england last monday eBay", entity("ORG", "bank of england", 0, 2), entity("DATE", "last monday", 3, 4), entity("ORG", "eBay", 5, 5))
	expect(t, "text", u, "u [ORG Bank of England] [DATE last Monday] [ORG eBay]\n")
}

func TestWordsWithoutTimesShareTheirGap(t *testing.T) {
	u := said("a b c d e f")
	for i, times := range [][2]float64{{unknown, unknown}, {1, unknown}, {unknown, unknown}, {unknown, 4}, {unknown, unknown}, {4.5, unknown}} {
		u.Words[i].Start, u.Words[i].End = times[0], times[1]
	}
	expect(t, "ctm", u, "u 1 1.00 0.00 a 0.25\nu 1 1.00 1.00 b 0.25\nu 1 2.00 1.00 c 0.25\nu 1 3.00 1.00 d 0.25\nu 1 4.00 0.50 e 0.25\nu 1 4.50 0.00 f 0.25\n")
	if got := written(t, "jsonl", u); !strings.Contains(got, `{"word":"b","start":1,"confidence":0.25},{"word":"c","confidence":0.25}`) {
		t.Errorf("JSON should leave unknown times out: %s", got)
	}
}

func TestTimedFormatsRefuseUntimedWords(t *testing.T) {
	u := said("a")
	u.Words[0].Start, u.Words[0].End = unknown, unknown
	for _, name := range []string{"ctm", "vtt"} {
		format, _ := Find(name)
		if _, err := format.Append(nil, u); err == nil || !strings.Contains(err.Error(), "no word times") {
			t.Errorf("%s: %v", name, err)
		}
	}
	expect(t, "mlf", u, "\"*/u.rec\"\na 0.25\n.\n")
}

func TestAwkwardTextIsEscaped(t *testing.T) {
	u := said(`--> <b>& 20 "\é`)
	u.ID = "a -->\nb"
	expect(t, "vtt", u, "\na_--&gt;_b-1\n00:00:00.000 --> 00:00:03.500\n--&gt; &lt;b&gt;&amp; 20 \"\\é\n")
	var read struct {
		ID    string
		Words []struct{ Word string }
	}
	if err := json.Unmarshal([]byte(written(t, "jsonl", u)), &read); err != nil || read.ID != u.ID || read.Words[3].Word != `"\é` {
		t.Errorf("read %+v, %v", read, err)
	}
}

func TestCuesEndAtSevenSecondsButNotWithinAnEntity(t *testing.T) {
	expect(t, "vtt", said("a b c d e f New York i", entity("LOC", "New York", 6, 7)),
		"\nu-1\n00:00:00.000 --> 00:00:07.500\na b c d e f <c.LOC>New York</c>\n\nu-2\n00:00:08.000 --> 00:00:08.500\ni\n")
}
