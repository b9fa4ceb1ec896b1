package binding_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/aii/aii/internal/test/check"
)

// cell names one cell of a table of states and events.
type cell struct{ state, event string }

// documented returns the next state for each cell of the tables in a source file's comments.
// The tests run every cell, so a table and its machine cannot drift apart.
func documented(t *testing.T, file string, states, events int) map[cell]string {
	cells := map[cell]string{}
	var heading []string
	for line := range strings.Lines(string(check.Must(os.ReadFile(file)))) {
		row, isRow := strings.CutPrefix(line, "//\t")
		fields := strings.Fields(regexp.MustCompile(`\(\d\)`).ReplaceAllString(row, ""))
		switch {
		case !isRow:
		case fields[0] == "Event":
			heading = fields
		default:
			for i := 1; i < len(heading); i++ {
				cells[cell{heading[i], fields[0]}] = strings.Replace(fields[i], ".", heading[i], 1)
			}
		}
	}
	check.Equal(t, "the number of cells", len(cells), states*events)
	return cells
}
