package aii_test

import (
	"bytes"
	"encoding"
	"encoding/hex"
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/aii/aii"
	"pgregory.net/rapid"
)

var (
	loopback = netip.MustParseAddr("192.0.2.1")
	acme     = operator("USACME")
)

func wantOctets(t *testing.T, v encoding.BinaryMarshaler, want string) {
	t.Helper()
	equal(t, fmt.Sprint("the octets of ", v), hex.EncodeToString(must(v.MarshalBinary())), hex.EncodeToString(unhex(want)))
}

func TestType1Layout(t *testing.T) {
	v := must(aii.Type1FromAddr(loopback))
	wantOctets(t, v, "01 04 c0000201")
	equal(t, "Addr", v.Addr(), loopback)
}

func TestType2Layout(t *testing.T) {
	v := must(aii.Type2FromAddr(65000, loopback, 100))
	wantOctets(t, v, "02 0c 0000fde8 c0000201 00000064")
	equal(t, "Addr", v.Addr(), loopback)
	wantOctets(t, aii.Type2{GlobalID: 4200000000, Prefix: 7}, "02 0c fa56ea00 00000007 00000000")
}

func TestType2WithoutACID(t *testing.T) {
	equal(t, "the view", must(wireAII("02 08 0000fde8 c0000201").Type2()), aii.Type2{GlobalID: 65000, Prefix: 0xc0000201})
}

func TestType2Compare(t *testing.T) {
	field := rapid.SampledFrom([]uint32{0, 1, 1 << 31, 1<<32 - 1})
	gen := rapid.Custom(func(t *rapid.T) aii.Type2 {
		return aii.Type2{GlobalID: field.Draw(t, "Global ID"), Prefix: field.Draw(t, "prefix"), ACID: field.Draw(t, "AC ID")}
	})
	rapid.Check(t, func(t *rapid.T) {
		// RFC 7267 4.2.2 compares the two as unsigned integers.
		a, b := gen.Draw(t, "a"), gen.Draw(t, "b")
		equal(t, "Compare", a.Compare(b), bytes.Compare(a.AII().Value(), b.AII().Value()))
	})
}

func TestFromAddr(t *testing.T) {
	equal(t, "an IPv4-mapped address", must(aii.Type1FromAddr(netip.MustParseAddr("::ffff:192.0.2.1"))).ID, 0xc0000201)
	for _, addr := range []netip.Addr{{}, netip.MustParseAddr("2001:db8::1")} {
		wantError(t, errOf(aii.Type1FromAddr(addr)), aii.ErrInvalid)
		wantError(t, errOf(aii.Type2FromAddr(1, addr, 1)), aii.ErrInvalid)
		wantError(t, errOf(aii.Type3ICCFromAddr(acme, addr, 1)), aii.ErrInvalid)
		wantError(t, errOf(aii.ShortPrefixFromPrefix(1, netip.PrefixFrom(addr, 8), 1)), aii.ErrInvalid)
	}
	wantError(t, errOf(aii.ShortPrefixFromPrefix(1, netip.PrefixFrom(loopback, 33), 1)), aii.ErrInvalid)
	wantError(t, errOf(aii.LongPrefixFromPrefix(1, netip.Prefix{})), aii.ErrInvalid)
}

func TestICCLayout(t *testing.T) {
	wantOctets(t, must(aii.Type3ICCFromAddr(acme, loopback, 100)), "03 10 0000555341434d45 c0000201 00000064")
	equal(t, "Country", acme.Country(), "US")
	equal(t, "Carrier", acme.Carrier(), "ACME")
}

func TestICCRaisesCarrierCode(t *testing.T) {
	want := aii.Type3ICC{Operator: acme, Prefix: 0xc0000201, ACID: 1}
	equal(t, "the view", must(wireAII("03 10 0000555361636d65 c0000201 00000001").Type3ICC()), want)
	equal(t, "FromAddr", must(aii.Type3ICCFromAddr(operator("USacme"), loopback, 1)), want)
	equal(t, "AII", must(aii.Type3ICC{Operator: operator("USacme"), Prefix: 0xc0000201, ACID: 1}.AII()), must(want.AII()))
	equal(t, "String", operator("USacme").String(), "USACME")
}

func TestOperatorAlphabet(t *testing.T) {
	for at := range 8 {
		for c := range 256 {
			value := []byte("USACME12........")
			value[at] = byte(c)
			checkViews(t, must(aii.New(3, value)))
		}
	}
}

func TestInvalidOperator(t *testing.T) {
	for _, code := range []string{"", "US", "usACME", "U1ACME", "USAC\x00E", "USAC\x1bE"} {
		o := operator(code)
		v := aii.Type3ICC{Operator: o}
		wantError(t, errOf(v.AII()), aii.ErrInvalid)
		wantError(t, errOf(aii.Type3ICCFromAddr(o, loopback, 1)), aii.ErrInvalid)
		wantUnencodable(t, v.AppendTo)
		wantUnencodable(t, v.AppendText)
		wantUnencodable(t, o.AppendText)
		equal(t, "Country and Carrier", o.Country()+o.Carrier(), "")
		equal(t, "String", o.String(), fmt.Sprintf("0x%x", o[:]))
	}
}

func TestDraftMetzExamples(t *testing.T) {
	short := func(globalID uint32, prefix string, acID uint32) aii.ShortPrefix {
		return must(aii.ShortPrefixFromPrefix(globalID, netip.MustParsePrefix(prefix), acID))
	}
	wantOctets(t, aii.ShortPrefix{GlobalID: 2}, "01 0a 00 00000002 00 00000000")
	wantOctets(t, short(2, "192.0.2.0/24", 0), "01 0a 00 00000002 18 c0000200")
	wantOctets(t, short(2, "192.0.2.21/32", 0), "01 0a 00 00000002 20 c0000215")
	wantOctets(t, short(2, "192.0.2.3/32", 0), "01 0a 00 00000002 20 c0000203")
	wantOctets(t, short(2, "192.0.2.3/32", 1), "01 0e 00 00000002 20 c0000203 00000001")
	wantOctets(t, short(2, "192.0.2.3/32", 3), "01 0e 00 00000002 20 c0000203 00000003")
	wantOctets(t, short(0, "192.0.2.3/32", 4), "01 0e 00 00000000 20 c0000203 00000004")

	pe := must(aii.LongPrefixFromPrefix(3, netip.MustParsePrefix("2001:DB8:C003:1:0:0:0:1234/128")))
	wantOctets(t, pe, "02 26 00 00000003 80 20010db8c00300010000000000001234 00000000000000000000000000000000")
	wantOctets(t, must(pe.WithCircuit(1)), "02 26 00 00000003 00 20010db8c00300010000000000001234 00000000000000000000000000000001")
}

func TestFlagsAndSpareBits(t *testing.T) {
	short := aii.ShortPrefix{GlobalID: 2, PrefixLen: 23, Prefix: 0xc0000200}
	equal(t, "the Short Prefix received", must(wireAII("01 0a ff 00000002 17 c00003ff").ShortPrefix()), short)
	equal(t, "FromPrefix", must(aii.ShortPrefixFromPrefix(2, netip.MustParsePrefix("192.0.3.255/23"), 0)), short)
	short.Prefix |= 0x1ff
	wantOctets(t, short, "01 0a 00 00000002 17 c0000200")
	equal(t, "String", short.String(), "short:2:192.0.2.0/23")

	long := aii.LongPrefix{GlobalID: 3, PrefixLen: 9, Prefix: [32]byte{0xff, 0x80}}
	equal(t, "the Long Prefix received", must(wireAII("02 26 ff 00000003 09"+strings.Repeat("ff", 32)).LongPrefix()), long)
	equal(t, "FromBytes", must(aii.LongPrefixFromBytes(3, []byte{0xff, 0xff, 0xff}, 9)), long)
	long.Prefix[1], long.Prefix[31] = 0xff, 1
	wantOctets(t, long, "02 26 00 00000003 09 ff80"+strings.Repeat("00", 30))
	equal(t, "String", long.String(), "long:3:0xff80/9")
	long.PrefixLen = 0 // with its spare bits, this would read back as /256
	wantOctets(t, long, "02 26 00 00000003 00"+strings.Repeat("00", 32))
}

func TestShortPrefixWithZeroACID(t *testing.T) {
	wantOctets(t, must(wireAII("01 0e 00 00000002 18 c0000200 00000000").ShortPrefix()), "01 0a 00 00000002 18 c0000200")
}

func TestShortPrefixPWID(t *testing.T) {
	p := must(aii.ShortPrefixFromPWID(100))
	wantOctets(t, p, "01 0e 00 00000000 00 00000000 00000064")
	equal(t, "PWID", fmt.Sprint(p.PWID()), "100 true")
	for _, other := range []aii.ShortPrefix{{}, {GlobalID: 1, ACID: 100}, {PrefixLen: 1, ACID: 100}} {
		equal(t, "PWID", fmt.Sprint(other.PWID()), "0 false")
	}
	wantError(t, errOf(aii.ShortPrefixFromPWID(0)), aii.ErrInvalid)
}

func TestInvalidPrefixes(t *testing.T) {
	for _, p := range []interface {
		fmt.Stringer
		encoding.TextAppender
		encoding.BinaryAppender
		AII() (aii.AII, error)
	}{
		aii.ShortPrefix{PrefixLen: 33},
		aii.ShortPrefix{PrefixLen: 255},
		aii.LongPrefix{PrefixLen: 256},
		aii.LongPrefix{PrefixLen: 257, Prefix: [32]byte{1}},
		aii.LongPrefix{PrefixLen: 65535},
	} {
		wantError(t, errOf(p.AII()), aii.ErrInvalid)
		wantUnencodable(t, p.AppendBinary)
		wantUnencodable(t, p.AppendText)
		wantError(t, errOf(aii.Parse(p.String())), aii.ErrSyntax)
	}
}

func TestLongPrefixSources(t *testing.T) {
	equal(t, "IPv4", must(aii.LongPrefixFromPrefix(3, netip.PrefixFrom(loopback, 24))).String(), "long:3:0xc00002/24")
	nsap := unhex("47000580ffe1000000f21a26d80020481a26d800")
	equal(t, "an NSAP", must(aii.LongPrefixFromBytes(3, nsap, 160)).String(), fmt.Sprintf("long:3:0x%x/160", nsap))
	equal(t, "nothing", must(aii.LongPrefixFromBytes(3, nil, 0)), aii.LongPrefix{GlobalID: 3})
	for _, bits := range []int{-1, 161, 1<<16 + 8, -1 << 16} {
		wantError(t, errOf(aii.LongPrefixFromBytes(3, nsap, bits)), aii.ErrInvalid)
	}
	wantError(t, errOf(aii.LongPrefixFromBytes(3, make([]byte, 33), 8)), aii.ErrInvalid)
	wantError(t, errOf(aii.LongPrefixFromBytes(3, make([]byte, 32), 256)), aii.ErrInvalid)
}

func TestLongPrefixWithCircuit(t *testing.T) {
	dirty := aii.LongPrefix{PrefixLen: 8, Prefix: [32]byte{0xaa, 0xbb}}
	equal(t, "the circuit", must(dirty.WithCircuit(0x0102030405060708)),
		aii.LongPrefix{PrefixLen: 256, Prefix: [32]byte{0xaa, 24: 1, 2, 3, 4, 5, 6, 7, 8}})
	noError(t, errOf(aii.LongPrefix{PrefixLen: 192}.WithCircuit(1)))
	wantError(t, errOf(aii.LongPrefix{PrefixLen: 193}.WithCircuit(1)), aii.ErrInvalid)
	wantError(t, errOf(aii.LongPrefix{}.WithCircuit(0)), aii.ErrInvalid)
}

func TestKindNames(t *testing.T) {
	var names []string
	for k := range aii.Kind(8) {
		names = append(names, k.String())
	}
	equal(t, "the names", strings.Join(names, ", "), "null, opaque, Type 1, Type 2, ICC, Short Prefix, Long Prefix, Kind(7)")
}
