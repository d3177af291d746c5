package names

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/lattent/lattent/internal/text/spoken"
)

var newsTypes = []string{"LOC", "ORG", "PER"}

func parsed(t *testing.T, text string) string {
	t.Helper()
	list, err := Parse(strings.NewReader(text), "list", newsTypes)
	if err != nil {
		return err.Error()
	}
	var rows []string
	for _, entry := range list.Entries {
		rows = append(rows, fmt.Sprintf("%s/%s/%g", entry.Text, entry.Type, entry.Weight))
	}
	return strings.Join(rows, "|")
}

func TestSpreadsheetsReadAsACleanList(t *testing.T) {
	const want = "São Paulo/LOC/1|Acme, Inc./ORG/2.5|Kofi Annan//1"
	const clean = "São Paulo\tLOC\nAcme, Inc.\tORG\t2.5\nKofi Annan\n"
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("Name\tType\tWeight\r\n" + clean)
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"clean":      clean,
		"UTF-16":     wide,
		"commas":     "\ufeffname,type,weight\r\nSão Paulo,LOC,\r\n,,\r\n\"Acme, Inc.\",ORG,2.5\r\nKofi Annan,,\r\n",
		"semicolons": "São Paulo;loc;\n\nAcme, Inc.;ORG;2,5\nKofi Annan;;",
		"stated":     "sep=;\r\nSão Paulo;LOC\r\nAcme, Inc.;ORG;2,5\r\nKofi Annan\r\n",
		"reordered":  "Type,Notes,Weight,Name\nLOC,\"big,\nwarm\",,São Paulo\nORG,,2.5,\"Acme, Inc.\"\n,,,Kofi Annan\n",
		"own titles": "Who,Sort,Weight\nSão Paulo,LOC,\n\"Acme, Inc.\",ORG,2.5\nKofi Annan,,\n",
		"duplicates": "# people\n" + clean + " são  paulo \tLOC\nKofi\u00a0Annan\nNobody\tPER\t0\n" + clean,
		"old Mac":    strings.ReplaceAll(clean, "\n", "\r"),
	} {
		if got := parsed(t, text); got != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestListsAndTheirFaults(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "",
		"Acme, Inc.\nSmith, John\n":        "Acme, Inc.//1|Smith, John//1",
		"10,000 Maniacs\n":                 "10,000 Maniacs//1",
		"Name\n\"Acme, Inc.\"\nOslo\n":     "Acme, Inc.//1|Oslo//1",
		"\"Weird Al\" Yankovic\n\"Open\n":  "\"Weird Al\" Yankovic//1|\"Open//1",
		"Oslo, LOC\nBergen\n":              "Oslo/LOC/1|Bergen//1",
		"Oslo\t3\n":                        "Oslo//3",
		"Word\tORG\n":                      "Word/ORG/1",
		"Jordan\tPER\nJordan\tLOC\n":       "Jordan/PER/1|Jordan/LOC/1",
		"Ann;person\nOslo;Place\n":         "Ann/PER/1|Oslo/LOC/1",
		"name,type\n\nOslo,CITY\n":         `list:3: the model has no type "CITY"; its types are LOC, ORG, PER`,
		"Oslo;CITY\n":                      `list:1: the model has no type "CITY"; its types are LOC, ORG, PER`,
		"Oslo\tLOC\tNaN\n":                 `list:1: the weight "NaN" is not a number of 0 or more`,
		"Oslo\tLOC\n\tLOC\n":               "list:2: the row has no name",
		strings.Repeat("Oslo ", 300) + "x": "list:1: the name is past the limit of 1000 bytes; a list has one name a line",
	} {
		if got := parsed(t, text); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
	if got := parsed(t, "Oslo\nS\xe3o Paulo\n"); got != "Oslo//1|São Paulo//1" {
		t.Errorf("a legacy code page: got %s", got)
	}
}

func knownAmong(words string) func(string) bool {
	vocabulary := strings.Fields(words)
	return func(word string) bool { return slices.Contains(vocabulary, word) }
}

func TestSpokenForms(t *testing.T) {
	known := knownAmong("hundred sao paulo u. n. un a. t. and at kofi saint st louis coca cola three m. goldman sachs")
	for text, want := range map[string][]string{
		"São Paulo":     {"sao paulo"},
		"U.N.":          {"u. n.", "un"},
		"AT&T":          {"a. t. and t."},
		"St. Louis":     {"st louis", "saint louis"},
		"Coca-Cola":     {"coca cola"},
		"3M":            {"three m."},
		"GOLDMAN SACHS": {"goldman sachs"},
		"Kofi Annan":    {"kofi annan"},
		"...":           nil,
	} {
		var got []string
		for _, form := range spoken.NameForms(text, known) {
			got = append(got, strings.Join(form, " "))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
	list := List{Entries: []Entry{{Text: "São Paulo"}, {Text: "Kofi Annan"}}}
	if got := list.Unproducible(known); len(got) != 1 || !reflect.DeepEqual(got[0].Missing, []string{"annan"}) {
		t.Errorf("unproducible: got %v", got)
	}
}

func BenchmarkReadAndSpeak(b *testing.B) {
	var text strings.Builder
	for i := range 100_000 {
		word := strings.Map(func(r rune) rune { return r - '0' + 'a' }, fmt.Sprint(i))
		fmt.Fprintf(&text, []string{"Kofi A%s\tPER\n", "São P%s\tLOC\n", "al %s\n", "U.N. %s\tORG\t2\n"}[i%4], word)
	}
	known := knownAmong("hundred sao kofi al u. n.")
	for b.Loop() {
		list, err := Parse(strings.NewReader(text.String()), "list", newsTypes)
		if err != nil || len(list.Unproducible(known)) == 0 {
			b.Fatal(err)
		}
	}
}

func TestTitleAboveTheHeaderIsNoName(t *testing.T) {
	for text, want := range map[string]int{
		"The cast,,\n,,\nname,type,weight\nKofi Annan,PER,2\n":  1,
		"Details,,Values\nname,type,weight\nKofi Annan,PER,2\n": 1,
		"Kofi Annan\nName\nOslo\n":                              3,
	} {
		list, err := Parse(strings.NewReader(text), "x", []string{"PER"})
		if err != nil || len(list.Entries) != want || list.Entries[0].Text != "Kofi Annan" {
			t.Errorf("%q gives %+v, %v", text, list, err)
		}
	}
}
