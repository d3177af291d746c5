package names

import (
	"math"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/text/spoken"
)

func FuzzList(f *testing.F) {
	f.Add("São Paulo\tLOC\nAT&T\tORG\t5\n# no\nSt. Louis 2\n")
	f.Add("sep=;\nWeight;Name;Type\n\"0,5\";\"U.N., \"\"the\"\"\";org\n")
	f.Fuzz(func(t *testing.T, text string) {
		list, err := Parse(strings.NewReader(text), "list", newsTypes)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "list:") {
				t.Errorf("%q does not name the file", err)
			}
			return
		}
		for _, name := range list.Entries {
			forms := spoken.NameForms(name.Text, knownAmong("saint louis u. n. and"))
			if name.Text == "" || !(name.Weight > 0) || math.IsInf(name.Weight, 0) || len(forms) > 8 {
				t.Errorf("got %+v", name)
			}
		}
	})
}
