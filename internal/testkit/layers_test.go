package testkit

import (
	"cmp"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

func TestImportsFollowTheTableOfPackages(t *testing.T) {
	page, err := os.ReadFile(testenv.Root("docs/architecture.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(page), "| package |")
	table, _, _ = strings.Cut(table, "##")
	rows := map[string]int{}
	for row, line := range strings.Split(table, "\n") {
		cell, _, _ := strings.Cut(line, " | ")
		for _, name := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(cell, -1) {
			rows[name[1]] = row
		}
	}
	rowOf := func(imported string) int {
		name := strings.TrimPrefix(imported, module)
		row := cmp.Or(rows[name], rows[path.Dir(name)+"/…"], rows[path.Dir(path.Dir(name))+"/…"])
		if row == 0 {
			t.Errorf("the table lacks %s", name)
		}
		return row
	}
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedImports | packages.NeedDeps}, module+"cmd/lattent")
	if err != nil {
		t.Fatal(err)
	}
	for p := range packages.Postorder(loaded) {
		for imported := range p.Imports {
			if strings.HasPrefix(imported, module) && rowOf(imported) > rowOf(p.PkgPath) {
				t.Errorf("%s imports %s, from a later row", p.PkgPath, imported)
			}
		}
	}
}
