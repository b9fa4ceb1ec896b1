package main

import (
	"os"
	"strings"
	"testing"
)

func TestSummarize(t *testing.T) {
	in := `# circuits
		1:192.0.2.1:7   # a comment
		1:192.0.2.0:7
		1:192.0.3.0/24
		icc:USACME:192.0.2.1:7
		short:2:192.0.2.3/32:1
		long:3:0x20010db8c0030001000000000000123400000000000000000000000000000001/256
		long:4:2001:db8::/32`
	wantOutput(t, runWith(in, "summarize"), `1:192.0.2.0:7/96
1:192.0.2.1:7/96
1:192.0.3.0:0/56
icc:USACME:192.0.2.1:7/128
short:2:192.0.2.3/32:1
long:3:0x20010db8c0030001000000000000123400000000000000000000000000000001/256
long:4:0x20010db8/32
`)
	wantOutput(t, runWith(in, "summarize", "--per-pe"), `1:192.0.2.0:0/63
1:192.0.3.0:0/56
icc:USACME:192.0.2.1:0/96
short:2:192.0.2.3/32
long:3:0x20010db8c003000100000000000012340000000000000000/192
long:4:0x20010db8/32
`)
}

func TestSummarizeFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{"a": "\xff\xfe1\x00:\x000\x00/\x001\x00\r\x00\n\x00", "bad": "1:2:3\n192.0.2.1\n"} {
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	wantOutput(t, runWith("1:128.0.0.0/1", "summarize", "a", "-"), "1:0.0.0.0:0/32\n")
	wantFailure(t, runWith("", "summarize", "a", "bad"), exitBadInput, "", "bad, line 2: aggregate: its kind is Type 1")
	wantFailure(t, runWith("", "summarize", "a", "missing"), exitBadInput, "", "aii: missing: ")
	wantFailure(t, runWith("", "summarize", "."), exitBadInput, "", "aii: ., line 1: ")
	o := runOn(endless("x\n"), "summarize")
	wantFailure(t, o, exitBadInput, "", "line 20: too many errors")
	if n := strings.Count(o.Errs, "\n"); n != 21 {
		t.Errorf("%d lines of errors, want 21", n)
	}
}
