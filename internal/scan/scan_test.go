package scan_test

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"testing"

	"github.com/aii/aii/internal/scan"
	"pgregory.net/rapid"
)

type scanner = scan.Scanner[string]

// readers each read one thing, and return it as text.
var readers = map[string]func(s *scanner) string{
	"Number":  func(s *scanner) string { return fmt.Sprint(s.Number("f", 255)) },
	"Code":    func(s *scanner) string { return fmt.Sprint(s.Code("f", 0x7fff)) },
	"Dotted":  func(s *scanner) string { return fmt.Sprint(s.Dotted("f")) },
	"Address": func(s *scanner) string { return fmt.Sprint(s.Address("f")) },
	"IPv6":    func(s *scanner) string { return netip.AddrFrom16(s.IPv6("f")).String() },
	"Hex": func(s *scanner) string {
		var b [2]byte
		return fmt.Sprintf("%x", b[:s.Hex("f", b[:])])
	},
	"Name": func(s *scanner) string { return fmt.Sprint(s.Name("Label Mapping"), s.Skip(',')) },
	"pair": func(s *scanner) string {
		s.ExpectWord("f", "a=")
		word := s.UntilSpace()
		colons, hasSlash := word.Count(':'), word.Ahead('/')
		word.Expect("f", ':')
		s.Rejoin(&word)
		s.Key("f", "b")
		return fmt.Sprint(colons, hasSlash)
	},
}

func TestReaders(t *testing.T) {
	for _, c := range []struct{ reader, in, want string }{
		{"Number", "\u00a0255\n", "255"},
		{"Number", "256", `f: a number is out of range, over 255, in "256"`},
		{"Number", "07", "leading zero"},
		{"Number", "-1", "a sign"},
		{"Number", "x\x1b", `expected a decimal number but found "x\x1b"`},
		{"Number", "", "but the text ends"},
		{"Number", strings.Repeat("1", 1025), `over 1024 bytes, in "` + strings.Repeat("1", 64) + `"...`},
		{"Code", "0X7fFf", "32767"},
		{"Code", "12", "12"},
		{"Code", "0x8000", "over 0x7fff or 4 digits"},
		{"Code", "0x", "hex digits"},
		{"Dotted", "65546", "65546 0"},
		{"Dotted", "1.10", "65546 1"},
		{"Dotted", "0.1.0.10", "65546 2"},
		{"Dotted", "1.65536", "over 65535"},
		{"Dotted", "1.2.3.256", "over 255"},
		{"Dotted", "1.2.3", `expected "."`},
		{"Dotted", "4294967296", "over 4294967295"},
		{"Address", "1.2", "four parts"},
		{"IPv6", "::FFFF:192.0.2.1", "::ffff:192.0.2.1"},
		{"IPv6", "1:2:3:4:5:6:7", "eight groups"},
		{"IPv6", "1:x", "an IPv6 group"},
		{"Hex", "c0Ff", "c0ff"},
		{"Hex", "c0f", "odd"},
		{"Hex", "c0ffee", "longer than 2 octets"},
		{"Name", "label_MAPPING,", "true true"},
		{"Name", "label-mappings", "false false"},
		{"pair", "A=: \tb/:", "1 false"},
		{"pair", "a=x b", `expected ":" but found "x"`},
		{"pair", "a=: c", `expected " b"`},
		{"pair", "b", `expected "a="`},
	} {
		s := scan.New(c.in)
		got := readers[c.reader](&s)
		field, cause := s.Failure()
		if s.HasFailed() {
			got = field + ": " + cause
		}
		if got != c.want && !(s.HasFailed() && len(c.want) > 2 && strings.Contains(got, c.want)) {
			t.Errorf("%s of %.20q: %s, want %s", c.reader, c.in, got, c.want)
		}
	}
}

func TestNumberAgainstStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := rapid.StringMatching(`[0-9]{1,22}`).Draw(t, "digits")
		want, err := strconv.ParseUint(in, 10, 32)
		isValid := err == nil && fmt.Sprint(want) == in
		s := scan.NewUnlimited([]byte(in))
		if got := s.Number("f", 1<<32-1); s.HasFailed() == isValid || isValid && uint64(got) != want || !s.Done() {
			t.Fatalf("%s gives %d; it has failed: %v", in, got, s.HasFailed())
		}
	})
}

func TestClassesOfBytes(t *testing.T) {
	for c := range 256 {
		is := func(set string) bool { return strings.IndexByte(set, byte(c)) >= 0 }
		const letters = "abcdefghijklmnopqrstuvwxyz"
		got := [...]bool{scan.IsDigit(byte(c)), scan.IsHex(byte(c)), scan.IsLower(byte(c)), scan.IsUpper(byte(c))}
		want := [...]bool{is("0123456789"), is("0123456789abcdefABCDEF"), is(letters), is(strings.ToUpper(letters))}
		if got != want || (scan.ToUpper(byte(c)) != byte(c)) != is(letters) {
			t.Errorf("%#x is %v, want %v", c, got, want)
		}
	}
}
