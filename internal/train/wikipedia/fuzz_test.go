package wikipedia

import (
	"reflect"
	"strings"
	"testing"
)

func FuzzMarkupAndRules(f *testing.F) {
	f.Add("Ada (writer)", "{{Infobox person|a={{b}}}}'''Ada''' is a [[poet|bard]].<ref>x</ref><!-- -->\n== A ==\n* [[B]]\n{|\n|}[[Category:1815 births]]",
		"prefix infobox | ficha de\ninfobox PER * biography | person\ncategory LOC cities in *\nwikidata ORG Q7278\n")
	f.Fuzz(func(t *testing.T, title, text, moreRules string) {
		rules := builtIn(t)
		if err := rules.read(strings.NewReader(moreRules), "rules"); err != nil && !strings.HasPrefix(err.Error(), "rules:") {
			t.Errorf("%q does not name the file", err)
		}
		title, m := spaced(title), parseMarkup(text, site)
		a := article{title, rules.label(title, m), namesakes(title, m.listed), rules.features(title, m)}
		if got := decodeArticle(a.encode()); !reflect.DeepEqual(got, a) {
			t.Errorf("got %#v, want %#v", got, a)
		}
	})
}
