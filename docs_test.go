package aii_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func contents(patterns ...string) (text string) {
	for _, pattern := range patterns {
		for _, path := range must(filepath.Glob(pattern)) {
			text += string(must(os.ReadFile(path)))
		}
	}
	return text
}

// The conformance page is only as good as the tests that it names.
func TestDocsNameTestsThatExist(t *testing.T) {
	tests := contents("*_test.go", "bench/*_test.go", "cmd/aii/*_test.go", "pwe3/*_test.go", "examples/pe/*_test.go")
	cited := regexp.MustCompile("`((?:Test|Example)\\w*)`").FindAllStringSubmatch(contents("docs/*.md"), -1)
	equal(t, "any are cited", len(cited) > 0, true)
	for _, name := range cited {
		// A module download leaves bench/ out.
		if _, err := os.Stat("bench"); err != nil && strings.Contains(name[1], "AgreesWith") {
			continue
		}
		if !strings.Contains(tests, "\nfunc "+name[1]+"(") {
			t.Errorf("the docs name %s, which does not exist", name[1])
		}
	}
}
