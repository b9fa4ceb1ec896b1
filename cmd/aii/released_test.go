package main

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
)

func TestReleasedOutputHolds(t *testing.T) {
	rows := 0
	for line := range strings.Lines(string(must(os.ReadFile("testdata/released.tsv")))) {
		if line[0] == '#' {
			continue
		}
		rows++
		row := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		args := append([]string{"decode"}, strings.Fields(row[0])...)
		wantOutput(t, runWith(row[1], "encode"), row[2]+"\n")

		var then, now map[string]json.RawMessage
		must(0, json.Unmarshal([]byte(row[1]), &then))
		must(0, json.Unmarshal([]byte(runWith("", append(args, "--json")...).Out), &now))
		for key, value := range then {
			if string(now[key]) != string(value) {
				t.Errorf("%s: %s is %s, but was %s", row[0], key, now[key], value)
			}
		}
		if o := runWith("", args...); !strings.HasPrefix(o.Out, row[3]) || o.Exit != 0 {
			t.Errorf("%s: %+v, want the title to start with %q", row[0], o, row[3])
		}
	}
	if rows == 0 {
		t.Error("the file has no rows")
	}
}
