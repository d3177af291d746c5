// Package testkit has the tests of the module as a whole. Its subpackages are helpers for tests.
package testkit

import (
	"go/types"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/lattent/lattent/internal/model/english"
	"github.com/lattent/lattent/internal/testkit/testenv"
)

const module = "github.com/lattent/lattent/"

func TestAPINamesNoInternalType(t *testing.T) {
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes},
		module+"fst/...", module+"lattice/...", module+"lm/...", module+"decoder/...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("the packages do not load: ", err)
	}
	check := func(object types.Object, shown types.Type) {
		if object.Exported() && strings.Contains(shown.String(), "internal/") {
			t.Errorf("%s has an internal type", object)
		}
	}
	for _, p := range loaded {
		for _, name := range p.Types.Scope().Names() {
			object := p.Types.Scope().Lookup(name)
			check(object, types.Unalias(object.Type()))
			if _, isType := object.(*types.TypeName); !isType || !object.Exported() {
				continue
			}
			for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
				check(method.Obj(), method.Type())
			}
			if fields, ok := object.Type().Underlying().(*types.Struct); ok {
				for field := range fields.Fields() {
					check(field, field.Type())
				}
			}
		}
	}
}

func TestModelIsLinkedOnlyWhereItIsUsed(t *testing.T) {
	program := filepath.Join(t.TempDir(), "program")
	testenv.Run(t, "golang", "testdata/ownmodel", "go", "build", "-o", program, ".")
	info, err := os.Stat(program)
	if err != nil || info.Size() >= int64(len(english.Bytes())) {
		t.Errorf("the program is as large as the built-in model: %v", err)
	}
}
