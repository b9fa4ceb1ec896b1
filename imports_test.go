package aii_test

import (
	"go/build"
	"path/filepath"
	"strings"
	"testing"
)

func TestImportsOnlyTheStandardLibrary(t *testing.T) {
	for _, dir := range append([]string{".", "pwe3", "internal/fit", "cmd/aii", "examples/pe"}, must(filepath.Glob("cmd/aii/internal/*"))...) {
		pkg, err := build.ImportDir(dir, 0)
		noError(t, err)
		equal(t, "assembly and cgo files", len(pkg.SFiles)+len(pkg.CgoFiles), 0)
		for _, path := range pkg.Imports {
			host, _, _ := strings.Cut(path, "/")
			if path == "unsafe" || path == "unique" || path == "C" || strings.Contains(host, ".") && !strings.HasPrefix(path, "github.com/aii/aii") {
				t.Errorf("%s imports %s", dir, path)
			}
		}
	}
}
