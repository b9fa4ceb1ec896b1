// These tests take every field of every type through its boundaries, and compare
// the octets, the text and the results of the methods with package ref.

package sweep_test

import (
	"bytes"
	"encoding"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/contract"
	"github.com/aii/aii/internal/test/gen"
	"github.com/aii/aii/internal/test/ref"
	"pgregory.net/rapid"
)

// subject says how to sweep one type.
type subject[V fmt.Stringer] struct {
	samples []V
	random  *rapid.Generator[V] // draws valid values, including non-canonical ones

	encode  func(V) []byte // nil if the type has no wire form
	isValid func(V) bool   // nil if encode tells, or if every value is valid
	text    func(V) string // of a valid value

	// normalize clears whatever the manual says is ignored. Only the methods named in
	// keepsIgnored may give a different result afterwards.
	normalize    func(V) V
	keepsIgnored []string

	// methods checks the methods that only this type has, on a valid variant v of the sample.
	methods func(t check.T, v, sample V)
}

// sweeper is a subject with its type erased.
type sweeper interface {
	name() string
	sweep(t *testing.T, cases *atomic.Int64)
	checkRandom(t *rapid.T)
}

func TestMain(m *testing.M) {
	// The references make much garbage and keep little, so collecting less often saves time.
	debug.SetGCPercent(400)
	m.Run()
}

func TestSweep(t *testing.T) {
	var total atomic.Int64
	t.Cleanup(func() { t.Logf("%d cases of %d types", total.Load(), len(subjects)) })
	for _, s := range subjects {
		s.sweep(t, &total)
	}
}

// The sweep changes one field at a time, and random values change several.
func TestRandomValuesAgreeWithReference(t *testing.T) {
	for _, s := range subjects {
		t.Run(s.name(), func(t *testing.T) {
			t.Parallel()
			rapid.Check(t, s.checkRandom)
		})
	}
}

// check.DeepEqual compares a Message field by field, and must not overlook a difference.
func TestDeepEqualAgreesWithReflect(t *testing.T) {
	t.Parallel()
	for _, m := range subsetIfShort(variants(t, mapping129)) {
		check.Equal(t, "DeepEqual", check.DeepEqual(m, mapping129), reflect.DeepEqual(m, mapping129))
	}
}

func TestEveryTypeWithAStringIsSwept(t *testing.T) {
	method := regexp.MustCompile(`(?m)^func \(\w+ \*?([A-Z]\w*)\) String\(`) // checkADNLRI has the generic Route
	var want, got []string
	for _, file := range check.Must(filepath.Glob(filepath.Join(check.Root(), "*.go"))) {
		for _, match := range method.FindAllSubmatch(check.Must(os.ReadFile(file)), -1) {
			want = append(want, string(match[1]))
		}
	}
	for _, s := range subjects {
		got = append(got, s.name())
	}
	slices.Sort(want)
	slices.Sort(got)
	check.Same(t, "the types swept", got, want)
}

func (subject[V]) name() string { return reflect.TypeFor[V]().Name() }

// about adds the input to the message of a failure.
type withInput[V any] struct {
	check.T
	input V
}

func (a withInput[V]) Fatalf(format string, args ...any) {
	a.Helper()
	a.T.Fatalf("%s\nfor %#v", fmt.Sprintf(format, args...), a.input)
}

// subsetIfShort returns one in 61 of the cases under -short, which is how the tests run on
// emulated CPUs. Otherwise it returns all of them.
func subsetIfShort[C any](cases []C) (kept []C) {
	if !testing.Short() {
		return cases
	}
	for chunk := range slices.Chunk(cases, 61) {
		kept = append(kept, chunk[0])
	}
	return kept
}

func (s subject[V]) sweep(t *testing.T, cases *atomic.Int64) {
	for i, sample := range s.samples {
		t.Run(fmt.Sprint(s.name(), "/", i), func(t *testing.T) {
			t.Parallel()
			check.Equal(t, "the sample is valid", s.accepts(sample), true)
			values := subsetIfShort(append([]V{sample}, variants(t, sample)...))
			for _, v := range values {
				s.checkValue(withInput[V]{t, v}, v, sample)
			}
			damaged := subsetIfShort(s.damagedOctets(sample))
			for _, octets := range damaged {
				s.checkOctets(withInput[[]byte]{t, octets}, octets, sample)
			}
			texts := s.sweepNumbersInText(t, sample)
			cases.Add(int64(len(values) + len(damaged) + texts))
		})
	}
}

func (s subject[V]) checkRandom(t *rapid.T) {
	v := s.random.Draw(t, "value")
	check.Equal(t, "the value is valid", s.accepts(v), true)
	s.checkValue(t, v, gen.OneOf(t, "sample", s.random.Draw(t, "other value"), v))
}

func (s subject[V]) accepts(v V) bool {
	if s.encode != nil {
		return s.encode(v) != nil
	}
	return s.isValid == nil || s.isValid(v)
}

func (s subject[V]) normalized(v V) V {
	if s.normalize == nil {
		return v
	}
	return s.normalize(v)
}

func (s subject[V]) checkValue(t check.T, v, sample V) {
	checkComparisons(t, v, sample)
	if !s.accepts(v) {
		checkRefused(t, v)
		return
	}
	s.checkText(t, v)
	if s.encode != nil {
		s.checkWire(t, v)
	}
	if canonical := s.normalized(v); !check.DeepEqual(v, canonical) {
		checkSameResults(t, v, canonical, s.keepsIgnored)
	}
	if s.methods != nil {
		s.methods(t, v, sample)
	}
}

func checkComparisons[V fmt.Stringer](t check.T, v, sample V) {
	if e, ok := any(v).(interface{ Equal(V) bool }); ok {
		check.Equal(t, "Equal", e.Equal(sample), check.DeepEqual(v, sample))
	}
	if z, ok := any(v).(interface{ IsZero() bool }); ok {
		check.Equal(t, "IsZero", z.IsZero(), reflect.ValueOf(v).IsZero())
	}
}

// checkRefused checks that an invalid value has a String, but no other form.
func checkRefused(t check.T, v fmt.Stringer) {
	check.Equal(t, "its String is safe to log", check.IsPlain(v.String()), true)
	if m, ok := v.(encoding.BinaryMarshaler); ok {
		check.Error(t, check.ErrOf(m.MarshalBinary()), aii.ErrInvalid)
	}
	if m, ok := v.(encoding.TextMarshaler); ok {
		check.Error(t, check.ErrOf(m.MarshalText()), aii.ErrInvalid)
	}
	if convert, ok := v.(interface{ AII() (aii.AII, error) }); ok {
		check.Error(t, check.ErrOf(convert.AII()), aii.ErrInvalid)
	}
	if m, ok := v.(aii.Message); ok {
		check.Error(t, m.Check(), ref.Check(m))
	}
}

func (s subject[V]) checkText(t check.T, v V) {
	want := s.text(v)
	check.Equal(t, "String", v.String(), want)
	m, ok := any(v).(encoding.TextMarshaler)
	if !ok {
		return
	}
	text, err := m.MarshalText()
	check.NoError(t, err)
	check.Equal(t, "MarshalText", string(text), want)
	checkSpellings(t, s.normalized(v), want, strings.ToUpper(want), strings.ToLower(want))
}

// checkSpellings checks that each of the texts parses as want.
func checkSpellings[V fmt.Stringer](t check.T, want V, texts ...string) {
	for _, text := range texts {
		var got V
		check.NoError(t, any(&got).(encoding.TextUnmarshaler).UnmarshalText([]byte(text)))
		check.Same(t, "the value of "+text, got, want)
	}
}

func (s subject[V]) checkWire(t check.T, v V) {
	want := s.encode(v)
	check.NoError(t, check.ErrOf(any(v).(encoding.BinaryMarshaler).MarshalBinary()))
	check.Append(t, any(v).(encoding.BinaryAppender).AppendBinary, want)
	// A few values are read back in another form, such as a TLV in Other that has a field.
	back, ok := s.decode(t, want)
	if canonical := s.normalized(v); ok && s.text(back) == s.text(canonical) && bytes.Equal(s.encode(back), want) {
		check.Same(t, "the value read back", back, canonical)
	}
}

// decode compares the decoder with the reference decoder, and checks the decoded fields
// with the reference encoder. It reports whether the octets give a valid value.
func (s subject[V]) decode(t check.T, octets []byte) (v V, ok bool) {
	_, want, err := contract.WireTypes[s.name()].Unmarshal(t, octets)
	if err != nil {
		return v, false
	}
	check.NoError(t, any(&v).(encoding.BinaryUnmarshaler).UnmarshalBinary(octets))
	if !s.accepts(v) { // The contract has checked that the reference cannot encode it either.
		return v, false
	}
	check.Equal(t, "the octets of the decoded fields", fmt.Sprintf("%x", s.encode(v)), fmt.Sprintf("%x", want))
	check.Same(t, "the decoded value", v, s.normalized(v))
	return v, true
}

func (s subject[V]) checkOctets(t check.T, octets []byte, sample V) {
	v, ok := s.decode(t, octets)
	if !ok {
		return
	}
	s.checkText(t, v)
	// The methods are slow to check, and most damage to flags gives the sample again.
	if s.methods != nil && !bytes.Equal(s.encode(v), s.encode(sample)) {
		s.methods(t, v, sample)
	}
}

// damagedOctets returns the sample's octets cut to each length, and with each bit
// flipped. An octet that is not plain data, such as a length, a type code or
// flags, takes all of its 256 values.
func (s subject[V]) damagedOctets(sample V) (list [][]byte) {
	if s.encode == nil {
		return nil
	}
	octets := s.encode(sample)
	for at := range octets {
		var changed [][]byte
		for bit := range 8 {
			changed = append(changed, flipped(octets, 8*at+bit))
		}
		if slices.ContainsFunc(changed, s.isNotEchoed) {
			changed = nil
			for value := range 256 {
				changed = append(changed, slices.Concat(octets[:at], []byte{byte(value)}, octets[at+1:]))
			}
		}
		list = append(list, octets[:at])
		list = append(list, changed...)
	}
	return list
}

// isNotEchoed reports whether the reference refuses the octets, or writes them back changed.
func (s subject[V]) isNotEchoed(octets []byte) bool {
	return !bytes.Equal(contract.WireTypes[s.name()].Reference(octets).Octets, octets)
}

var decimalNumber = regexp.MustCompile(`\b(\d+)L?\b`)

// sweepNumbersInText replaces each number in the sample's text with the boundaries of
// 64 bits. The parser may refuse the result, but it may not read another number.
func (s subject[V]) sweepNumbersInText(t *testing.T, sample V) (cases int) {
	var v V
	parser, ok := any(&v).(encoding.TextUnmarshaler)
	if !ok {
		return 0
	}
	original := s.text(sample)
	for _, match := range decimalNumber.FindAllStringSubmatchIndex(original, -1) {
		// Zero is left out, since a text may omit a field that is zero.
		for _, n := range subsetIfShort(gen.Boundaries(64)[1:]) {
			cases++
			text := fmt.Sprint(original[:match[2]], n, original[match[3]:])
			if parser.UnmarshalText([]byte(text)) != nil {
				continue
			}
			check.Equal(t, text+" is valid", s.accepts(v), true)
			check.Equal(t, "the text of "+text, withoutL(s.text(v)), withoutL(text))
		}
	}
	return cases
}

// withoutL drops the mark of a four-octet AS number, which only a small one is printed with.
func withoutL(text string) string { return decimalNumber.ReplaceAllString(text, "$1") }
