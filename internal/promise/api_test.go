// Package promise tests what every release must keep: the exported API, and the refusal of damaged files.
package promise

import (
	"fmt"
	"go/types"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/lattent/lattent/internal/testenv"
)

const module = "github.com/lattent/lattent/"

func TestExportedAPI(t *testing.T) {
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes},
		module+"fst/...", module+"lattice/...", module+"lm/...", module+"decoder/...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("the packages do not load: ", err)
	}
	var api []string
	for _, p := range loaded {
		for _, name := range p.Types.Scope().Names() {
			for _, line := range describe(p.Types.Scope().Lookup(name)) {
				if api = append(api, strings.TrimPrefix(p.PkgPath, module)+": "+line); strings.Contains(line, "internal/") {
					t.Errorf("%s lets out an internal type", api[len(api)-1])
				}
			}
		}
	}
	testenv.KeepsListing(t, "testdata/api.txt", api)
}

// describe gives a line for each thing that a program can rely on. The names of parameters are not among those.
func describe(object types.Object) []string {
	if !object.Exported() {
		return nil
	}
	named, isNamed := object.Type().(*types.Named)
	switch object.(type) {
	case *types.Func:
		return []string{"func " + object.Name() + strings.TrimPrefix(spell(object, object.Type()), "func")}
	case *types.Const:
		return []string{"const " + object.Name() + " " + spell(object, object.Type())}
	case *types.Var:
		return []string{"var " + object.Name() + " " + spell(object, object.Type())}
	}
	if !isNamed {
		return []string{"type " + object.Name() + " = " + spell(object, types.Unalias(object.Type()))}
	}
	lines := []string{"type " + object.Name() + " " + spell(object, named.Underlying())}
	if structure, ok := named.Underlying().(*types.Struct); ok {
		lines[0] = "type " + object.Name() + " struct"
		for field := range structure.Fields() {
			if field.Exported() {
				lines = append(lines, fmt.Sprintf("type %s field %s %s", object.Name(), field.Name(), spell(object, field.Type())))
			}
		}
	}
	for method := range named.Methods() {
		for _, line := range describe(method) {
			lines = append(lines, "type "+object.Name()+" "+line)
		}
	}
	return lines
}

func spell(within types.Object, t types.Type) string {
	if signature, ok := t.(*types.Signature); ok {
		t = types.NewSignatureType(nil, nil, nil, unnamed(signature.Params()), unnamed(signature.Results()), signature.Variadic())
	}
	return strings.ReplaceAll(types.TypeString(t, types.RelativeTo(within.Pkg())), module, "")
}

func unnamed(tuple *types.Tuple) *types.Tuple {
	var variables []*types.Var
	for variable := range tuple.Variables() {
		variables = append(variables, types.NewParam(0, nil, "", variable.Type()))
	}
	return types.NewTuple(variables...)
}
