package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// linkedPackages returns what the program links on any system that it is released for, less the standard library.
func linkedPackages(t *testing.T) (all []*packages.Package) {
	t.Helper()
	for _, system := range []string{"linux", "darwin", "windows"} {
		loaded, err := packages.Load(&packages.Config{
			Mode: packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule | packages.NeedEmbedFiles,
			Env:  append(os.Environ(), "GOOS="+system, "GOARCH=amd64", "CGO_ENABLED=0"),
		}, ".")
		must(t, err)
		if packages.PrintErrors(loaded) > 0 {
			t.Fatalf("the packages for %s cannot be listed", system)
		}
		for p := range packages.Postorder(loaded) {
			if p.Module != nil {
				all = append(all, p)
			}
		}
	}
	return all
}

var licenseName = regexp.MustCompile(`(?i)licen[cs]e|^(copying|notice|patents)`)

// licenseFiles finds the licences of a package's folder and of those above it in its module, by their import paths.
func licenseFiles(t *testing.T, p *packages.Package) map[string]string {
	t.Helper()
	files := map[string]string{}
	add := func(path string) {
		below, err := filepath.Rel(p.Module.Dir, path)
		must(t, err)
		files[p.Module.Path+"/"+filepath.ToSlash(below)] = path
	}
	for dir := p.Dir; strings.HasPrefix(dir, p.Module.Dir); dir = filepath.Dir(dir) {
		entries, err := os.ReadDir(dir)
		must(t, err)
		for _, entry := range entries {
			path := filepath.Join(dir, entry.Name())
			switch {
			case !licenseName.MatchString(entry.Name()), filepath.Ext(path) == ".go", p.Module.Main && dir != p.Module.Dir:
			case entry.IsDir():
				inside, err := os.ReadDir(path)
				must(t, err)
				for _, file := range inside {
					add(filepath.Join(path, file.Name()))
				}
			default:
				add(path)
			}
		}
	}
	if len(files) == 0 {
		t.Errorf("%s has no licence", p.PkgPath)
	}
	return files
}

func TestLicensesAreThoseOfTheLinkedModules(t *testing.T) {
	t.Parallel()
	files := map[string]string{}
	for _, p := range linkedPackages(t) {
		maps.Copy(files, licenseFiles(t, p))
		for _, path := range p.EmbedFiles {
			isOwnCode := slices.Contains(strings.Fields(".sql .sh .js .css .html .svg"), filepath.Ext(path)) || p.Name == "main"
			if p.Module.Main && !isOwnCode && !strings.Contains(dataLicenses, "("+filepath.Base(path)+")") {
				t.Errorf("licenses/data.txt does not credit %s", path)
			}
		}
	}
	// Go has the same licence, but not every installation keeps the file.
	files["Go and its standard library"] = files["golang.org/x/sys/LICENSE"]

	const own = "github.com/lattent/lattent/LICENSE"
	var texts []string
	holders := map[string][]string{}
	for _, name := range append([]string{own}, slices.DeleteFunc(slices.Sorted(maps.Keys(files)), func(name string) bool { return name == own })...) {
		data, err := os.ReadFile(files[name])
		must(t, err)
		text := strings.Trim(strings.ReplaceAll(string(data), "\r", ""), "\n")
		if holders[text] == nil {
			texts = append(texts, text)
		}
		holders[text] = append(holders[text], name)
	}
	var want strings.Builder
	for _, text := range texts {
		fmt.Fprintf(&want, "==== %s\n\n%s\n\n", strings.Join(holders[text], "\n==== "), text)
	}
	if os.Getenv("UPDATE_LICENSES") != "" {
		must(t, os.WriteFile("licenses/code.txt", []byte(want.String()), 0o666))
	} else if strings.ReplaceAll(codeLicenses, "\r", "") != want.String() {
		t.Error("licenses/code.txt is stale; run UPDATE_LICENSES=1 go test ./cmd/lattent -run Licenses")
	}
}
