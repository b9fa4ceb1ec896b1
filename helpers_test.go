package aii_test

import (
	"encoding/hex"
	"errors"
	"os"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/aii/aii"
)

// tester is what *testing.T and *rapid.T have in common. Helper walks the stack,
// which takes longer than most checks, so what the fuzzers run calls it only on a failure.
type tester interface {
	Helper()
	Fatalf(format string, args ...any)
}

var sentinels = map[string]error{
	"ErrTruncated": aii.ErrTruncated, "ErrTrailing": aii.ErrTrailing, "ErrMalformed": aii.ErrMalformed,
	"ErrUnknownFEC": aii.ErrUnknownFEC, "ErrKind": aii.ErrKind, "ErrUnknownTAI": aii.ErrUnknownTAI,
	"ErrSource": aii.ErrSource, "ErrInvalid": aii.ErrInvalid, "ErrSyntax": aii.ErrSyntax,
	"ErrNotPseudowire": aii.ErrNotPseudowire, "ErrMissing": aii.ErrMissing,
}

func sentinelName(sentinel error) string {
	for name, s := range sentinels {
		if s == sentinel {
			return name
		}
	}
	return ""
}

func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

func errOf[V any](_ V, err error) error { return err }

func unhex(s string) []byte { return must(hex.DecodeString(strings.ReplaceAll(s, " ", ""))) }

func wireAII(s string) (a aii.AII) {
	err := a.UnmarshalBinary(unhex(s))
	return must(a, err)
}

func equal[V comparable](t tester, what string, got, want V) {
	if got != want {
		t.Helper()
		t.Fatalf("%s = %v, want %v", what, got, want)
	}
}

// same is equal for values that hold slices. A nil slice differs from an empty one.
func same[V any](t tester, what string, got, want V) {
	if !reflect.DeepEqual(got, want) {
		t.Helper()
		t.Fatalf("%s = %v, want %v", what, got, want)
	}
}

func noError(t tester, err error) {
	if err != nil {
		t.Helper()
		t.Fatalf("unexpected error: %v", err)
	}
}

// wantError checks that err is an *aii.Error fit for a log, with this sentinel and no other.
func wantError(t tester, err, sentinel error) *aii.Error {
	e, ok := err.(*aii.Error)
	if !ok {
		t.Helper()
		t.Fatalf("error = %#v, want an *aii.Error with %q", err, sentinel)
	}
	for name, s := range sentinels {
		if errors.Is(err, s) != (s == sentinel) {
			t.Helper()
			t.Fatalf("error %q: Is(%s) = %v, want only %q", err, name, s != sentinel, sentinel)
		}
	}
	line := err.Error()
	if e.Field == "" || e.Detail == "" || len(line) > 700 || strings.ContainsFunc(line, func(r rune) bool { return !strconv.IsPrint(r) }) {
		t.Helper()
		t.Fatalf("error %q is not a short printable line with a field and a cause", line)
	}
	return e
}

func isPlain(line string) bool {
	return !strings.ContainsFunc(line, func(r rune) bool { return r < ' ' || r > '~' })
}

func wantMention(t tester, err error, words string) {
	t.Helper()
	if !strings.Contains(err.Error(), words) {
		t.Fatalf("error %q does not say %q", err, words)
	}
}

// rows returns the fields of each line of a file in testdata.
func rows(t testing.TB, name string) (all [][]string) {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	noError(t, err)
	for line := range strings.Lines(string(data)) {
		if !strings.HasPrefix(line, "#") {
			all = append(all, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
		}
	}
	if len(all) == 0 {
		t.Fatalf("%s has no rows", name)
	}
	return all
}
