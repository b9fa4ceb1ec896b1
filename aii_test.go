package aii_test

import (
	"encoding/binary"
	"fmt"
	"hash/maphash"
	"runtime"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/ref"
	"github.com/aii/aii/internal/test/sample"
)

// The test covers every size, including the limits of inline storage (38 and 39) and 255.
func TestValueSizes(t *testing.T) {
	for n := range 256 {
		value := sample.Counting(n)
		a, g := check.Must(aii.New(200, value)), check.Must(aii.NewAGI(200, value))
		clear(value)
		clear(a.Value())
		clear(g.Value())
		want := fmt.Sprintf("c8 %02x %x", n, sample.Counting(n))
		check.Octets(t, a, want)
		check.Octets(t, g, want)
		check.Equal(t, "the AII decoded", sample.WireAII(want), a)
		check.Equal(t, "the AII's fields", fmt.Sprint(a.Type(), a.Value()), fmt.Sprint(200, sample.Counting(n)))
		check.Equal(t, "the AGI's fields", fmt.Sprint(g.Type(), g.Value()), fmt.Sprint(200, sample.Counting(n)))
		check.Append(t, a.AppendTo, check.Unhex(want))
	}
	check.Error(t, check.ErrOf(aii.New(200, sample.Counting(256))), aii.ErrInvalid)
	check.Error(t, check.ErrOf(aii.NewAGI(200, sample.Counting(256))), aii.ErrInvalid)
}

func TestLongValuesStayEqualAcrossCollections(t *testing.T) {
	keys := map[aii.AII]bool{check.Must(aii.New(9, sample.Counting(100))): true}
	runtime.GC()
	runtime.GC()
	check.Equal(t, "found", keys[check.Must(aii.New(9, sample.Counting(100)))], true)
}

func TestZeroValuesAreNull(t *testing.T) {
	check.Octets(t, aii.AII{}, "0000")
	check.Octets(t, aii.AGI{}, "0000")
	check.Equal(t, "New", check.Must(aii.New(0, nil)), aii.AII{})
}

func TestAGICommunity(t *testing.T) {
	for community, text := range map[string]string{
		"000afde800000064": "65000:100",
		"010ac00002010064": "192.0.2.1:100",
		"020a000100000064": "65536:100",
		"000a000000000000": "raw:1:000a000000000000",
	} {
		c := [8]byte(check.Unhex(community))
		g := check.Must(aii.AGIFromCommunity(c))
		check.Equal(t, "the AGI", g, aii.MustParseAGI(text))
		check.Octets(t, g, "0108"+community)
		check.Equal(t, "Community", fmt.Sprint(g.Community()), fmt.Sprint(c, true))
	}
	for _, other := range []string{"0002fde800000064", "030afde800000064", "400afde800000064", "0000000000000000"} {
		check.Error(t, check.ErrOf(aii.AGIFromCommunity([8]byte(check.Unhex(other)))), aii.ErrKind)
	}
	for _, text := range []string{"rd:65000:100", "null:1", "raw:2:000afde800000064", "raw:1:000afde80000006400", "raw:1:000a"} {
		check.Equal(t, "Community of "+text, fmt.Sprint(aii.MustParseAGI(text).Community()), fmt.Sprint([8]byte{}, false))
	}
}

func TestNullAGI(t *testing.T) {
	for text, want := range map[string]bool{
		"null": true, "null:1": true, "0:0": true,
		"rd:0:1": false, "raw:2:0000000000000000": false, "raw:1:00": false, "raw:1:000000000000000000": false,
	} {
		check.Equal(t, "IsNull of "+text, aii.MustParseAGI(text).IsNull(), want)
	}
}

// An AII's hash must not change after a garbage collection, as it could if values were
// interned.
func TestLongValuesHashAlikeAcrossCollections(t *testing.T) {
	seed := maphash.MakeSeed()
	hash := func() uint64 { return maphash.Comparable(seed, check.Must(aii.New(9, sample.Counting(249)))) }
	want := hash()
	for range 5 {
		runtime.GC()
		check.Equal(t, "the hash", hash(), want)
	}
}

func TestDecodingKeepsNothingOfEarlierValues(t *testing.T) {
	element := ref.Join(check.Unhex("810005ff 0000 0000 c8f9"), sample.Counting(249))
	var f aii.GIDFEC
	before := check.LiveHeap()
	for i := range uint32(200_000) { // 50 MB of values
		binary.BigEndian.PutUint32(element[10:], i)
		check.NoError(t, f.UnmarshalBinary(element))
	}
	if grown := check.LiveHeap() - before; grown > 1<<20 {
		t.Errorf("the heap grew by %d bytes", grown)
	}
}
