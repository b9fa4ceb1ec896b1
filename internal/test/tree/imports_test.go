package tree_test

import (
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aii/aii/internal/test/check"
)

const module = "github.com/aii/aii"

// mayImport reports whether the package in dir may import the one with this path.
func mayImport(dir, imported string) bool {
	ours, isOurs := strings.CutPrefix(imported, module)
	if !isOurs {
		host, _, _ := strings.Cut(imported, "/")
		return !strings.Contains(host, ".") && !slices.Contains([]string{"unsafe", "unique", "C"}, imported)
	}
	switch dir {
	case "internal/lpm", "internal/scan", "internal/printer", "internal/ldp":
		return false
	case ".":
		return slices.Contains([]string{"/internal/lpm", "/internal/scan", "/internal/printer", "/internal/ldp"}, ours)
	case "internal/fit":
		return ours == ""
	case "pwe3/internal/list", "pwe3/internal/timer", "pwe3/internal/backoff": // These know nothing of LDP.
		return ours == "/pwe3/internal/list" || ours == "/pwe3/internal/timer"
	case "pwe3/internal/binding":
		return ours == "" || ours == "/pwe3/internal/timer"
	case "pwe3":
		return ours == "" || ours == "/internal/fit" || ours == "/internal/ldp" || strings.HasPrefix(ours, "/pwe3/internal/")
	}
	return !strings.HasPrefix(ours, "/internal/test")
}

func TestImportsOnlyTheStandardLibrary(t *testing.T) {
	isChecked := map[string]bool{}
	for name := range files(t, ".go") {
		dir := path.Dir(name)
		if isChecked[dir] || dir == "bench" || strings.HasPrefix(dir, "internal/test") {
			continue
		}
		isChecked[dir] = true
		pkg := check.Must(build.ImportDir(filepath.Join(check.Root(), dir), 0))
		check.Equal(t, "assembly and cgo files", len(pkg.SFiles)+len(pkg.CgoFiles), 0)
		for _, imported := range pkg.Imports {
			if !mayImport(dir, imported) {
				t.Errorf("%s imports %s", dir, imported)
			}
		}
	}
}

// below has the layers that each may use, beside itself and the files without a prefix.
var below = map[string][]string{
	"":      {},
	"route": {},
	"bgp":   {"route"},
	"ldp":   {"route"},
	"ping":  {"route", "ldp"},
}

func layerOf(file string) string {
	prefix, _, ok := strings.Cut(filepath.Base(file), "_")
	if !ok {
		return ""
	}
	return prefix
}

func TestLayersUseOnlyThoseBelow(t *testing.T) {
	if testing.Short() {
		t.Skip("it type-checks the standard library from source")
	}
	t.Chdir(check.Root())
	places := token.NewFileSet()
	var sources []*ast.File
	for _, name := range check.Must(build.ImportDir(".", 0)).GoFiles {
		check.Equal(t, name+" is in a layer", below[layerOf(name)] != nil, true)
		sources = append(sources, check.Must(parser.ParseFile(places, name, nil, 0)))
	}
	info := &types.Info{Uses: map[*ast.Ident]types.Object{}}
	config := types.Config{Importer: importer.ForCompiler(places, "source", nil)}
	pkg := check.Must(config.Check(module, places, sources, info))
	for use, object := range info.Uses {
		user, used := places.Position(use.Pos()), places.Position(object.Pos())
		from, to := layerOf(user.Filename), layerOf(used.Filename)
		if object.Pkg() == pkg && to != "" && to != from && !slices.Contains(below[from], to) {
			t.Errorf("%v uses %s, of %s", user, use.Name, used.Filename)
		}
	}
}
