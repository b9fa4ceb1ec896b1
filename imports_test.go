package aii_test

import (
	"go/build"
	"strings"
	"testing"
)

func TestImportsOnlyTheStandardLibrary(t *testing.T) {
	for _, dir := range []string{".", "cmd/aii"} {
		pkg, err := build.ImportDir(dir, 0)
		noError(t, err)
		equal(t, "assembly and cgo files", len(pkg.SFiles)+len(pkg.CgoFiles), 0)
		for _, path := range pkg.Imports {
			host, _, _ := strings.Cut(path, "/")
			if path == "unsafe" || path == "unique" || path == "C" || strings.Contains(host, ".") && path != "github.com/aii/aii" {
				t.Errorf("%s imports %s", dir, path)
			}
		}
	}
}
