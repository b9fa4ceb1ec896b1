package aii_test

import (
	"bytes"
	"encoding"
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/contract"
	"github.com/aii/aii/internal/test/sample"
	"pgregory.net/rapid"
)

func TestType1Layout(t *testing.T) {
	v := check.Must(aii.Type1FromAddr(sample.Loopback))
	check.Octets(t, v, "01 04 c0000201")
	check.Equal(t, "Addr", v.Addr(), sample.Loopback)
}

func TestType2Layout(t *testing.T) {
	v := check.Must(aii.Type2FromAddr(65000, sample.Loopback, 100))
	check.Octets(t, v, "02 0c 0000fde8 c0000201 00000064")
	check.Equal(t, "Addr", v.Addr(), sample.Loopback)
	check.Octets(t, aii.Type2{GlobalID: 4200000000, Prefix: 7}, "02 0c fa56ea00 00000007 00000000")
}

func TestType2WithoutACID(t *testing.T) {
	check.Equal(t, "the converted value", check.Must(sample.WireAII("02 08 0000fde8 c0000201").Type2()), aii.Type2{GlobalID: 65000, Prefix: 0xc0000201})
}

func TestType2Compare(t *testing.T) {
	field := rapid.SampledFrom([]uint32{0, 1, 1 << 31, 1<<32 - 1})
	gen := rapid.Custom(func(t *rapid.T) aii.Type2 {
		return aii.Type2{GlobalID: field.Draw(t, "Global ID"), Prefix: field.Draw(t, "prefix"), ACID: field.Draw(t, "AC ID")}
	})
	rapid.Check(t, func(t *rapid.T) {
		// RFC 7267 4.2.2 compares the two as unsigned integers.
		a, b := gen.Draw(t, "a"), gen.Draw(t, "b")
		check.Equal(t, "Compare", a.Compare(b), bytes.Compare(a.AII().Value(), b.AII().Value()))
	})
}

func TestFromAddr(t *testing.T) {
	check.Equal(t, "an IPv4-mapped address", check.Must(aii.Type1FromAddr(netip.MustParseAddr("::ffff:192.0.2.1"))).ID, 0xc0000201)
	for _, addr := range []netip.Addr{{}, netip.MustParseAddr("2001:db8::1")} {
		check.Error(t, check.ErrOf(aii.Type1FromAddr(addr)), aii.ErrInvalid)
		check.Error(t, check.ErrOf(aii.Type2FromAddr(1, addr, 1)), aii.ErrInvalid)
		check.Error(t, check.ErrOf(aii.Type3ICCFromAddr(sample.ACME, addr, 1)), aii.ErrInvalid)
		check.Error(t, check.ErrOf(aii.ShortPrefixFromPrefix(1, netip.PrefixFrom(addr, 8), 1)), aii.ErrInvalid)
	}
	check.Error(t, check.ErrOf(aii.ShortPrefixFromPrefix(1, netip.PrefixFrom(sample.Loopback, 33), 1)), aii.ErrInvalid)
	check.Error(t, check.ErrOf(aii.LongPrefixFromPrefix(1, netip.Prefix{})), aii.ErrInvalid)
}

func TestICCLayout(t *testing.T) {
	check.Octets(t, check.Must(aii.Type3ICCFromAddr(sample.ACME, sample.Loopback, 100)), "03 10 0000555341434d45 c0000201 00000064")
	check.Equal(t, "Country", sample.ACME.Country(), "US")
	check.Equal(t, "Carrier", sample.ACME.Carrier(), "ACME")
}

func TestICCRaisesCarrierCode(t *testing.T) {
	want := aii.Type3ICC{Operator: sample.ACME, Prefix: 0xc0000201, ACID: 1}
	check.Equal(t, "the converted value", check.Must(sample.WireAII("03 10 0000555361636d65 c0000201 00000001").Type3ICC()), want)
	check.Equal(t, "FromAddr", check.Must(aii.Type3ICCFromAddr(sample.Operator("USacme"), sample.Loopback, 1)), want)
	check.Equal(t, "AII", check.Must(aii.Type3ICC{Operator: sample.Operator("USacme"), Prefix: 0xc0000201, ACID: 1}.AII()), check.Must(want.AII()))
	check.Equal(t, "String", sample.Operator("USacme").String(), "USACME")
}

func TestOperatorAlphabet(t *testing.T) {
	for at := range 8 {
		for c := range 256 {
			value := []byte("USACME12........")
			value[at] = byte(c)
			contract.CheckConversions(t, check.Must(aii.New(3, value)))
		}
	}
}

func TestInvalidOperator(t *testing.T) {
	for _, code := range []string{"", "US", "usACME", "U1ACME", "USAC\x00E", "USAC\x1bE"} {
		o := sample.Operator(code)
		v := aii.Type3ICC{Operator: o}
		check.Error(t, check.ErrOf(v.AII()), aii.ErrInvalid)
		check.Error(t, check.ErrOf(aii.Type3ICCFromAddr(o, sample.Loopback, 1)), aii.ErrInvalid)
		check.Unencodable(t, v.AppendTo)
		check.Unencodable(t, v.AppendText)
		check.Unencodable(t, o.AppendText)
		check.Equal(t, "Country and Carrier", o.Country()+o.Carrier(), "")
		check.Equal(t, "String", o.String(), fmt.Sprintf("0x%x", o[:]))
	}
}

func TestDraftMetzExamples(t *testing.T) {
	short := func(globalID uint32, prefix string, acID uint32) aii.ShortPrefix {
		return check.Must(aii.ShortPrefixFromPrefix(globalID, netip.MustParsePrefix(prefix), acID))
	}
	check.Octets(t, aii.ShortPrefix{GlobalID: 2}, "01 0a 00 00000002 00 00000000")
	check.Octets(t, short(2, "192.0.2.0/24", 0), "01 0a 00 00000002 18 c0000200")
	check.Octets(t, short(2, "192.0.2.21/32", 0), "01 0a 00 00000002 20 c0000215")
	check.Octets(t, short(2, "192.0.2.3/32", 0), "01 0a 00 00000002 20 c0000203")
	check.Octets(t, short(2, "192.0.2.3/32", 1), "01 0e 00 00000002 20 c0000203 00000001")
	check.Octets(t, short(2, "192.0.2.3/32", 3), "01 0e 00 00000002 20 c0000203 00000003")
	check.Octets(t, short(0, "192.0.2.3/32", 4), "01 0e 00 00000000 20 c0000203 00000004")

	pe := check.Must(aii.LongPrefixFromPrefix(3, netip.MustParsePrefix("2001:DB8:C003:1:0:0:0:1234/128")))
	check.Octets(t, pe, "02 26 00 00000003 80 20010db8c00300010000000000001234 00000000000000000000000000000000")
	check.Octets(t, check.Must(pe.WithCircuit(1)), "02 26 00 00000003 00 20010db8c00300010000000000001234 00000000000000000000000000000001")
}

func TestFlagsAndSpareBits(t *testing.T) {
	short := aii.ShortPrefix{GlobalID: 2, PrefixLen: 23, Prefix: 0xc0000200}
	check.Equal(t, "the Short Prefix received", check.Must(sample.WireAII("01 0a ff 00000002 17 c00003ff").ShortPrefix()), short)
	check.Equal(t, "FromPrefix", check.Must(aii.ShortPrefixFromPrefix(2, netip.MustParsePrefix("192.0.3.255/23"), 0)), short)
	short.Prefix |= 0x1ff
	check.Octets(t, short, "01 0a 00 00000002 17 c0000200")
	check.Equal(t, "String", short.String(), "short:2:192.0.2.0/23")

	long := aii.LongPrefix{GlobalID: 3, PrefixLen: 9, Prefix: [32]byte{0xff, 0x80}}
	check.Equal(t, "the Long Prefix received", check.Must(sample.WireAII("02 26 ff 00000003 09"+strings.Repeat("ff", 32)).LongPrefix()), long)
	check.Equal(t, "FromBytes", check.Must(aii.LongPrefixFromBytes(3, []byte{0xff, 0xff, 0xff}, 9)), long)
	long.Prefix[1], long.Prefix[31] = 0xff, 1
	check.Octets(t, long, "02 26 00 00000003 09 ff80"+strings.Repeat("00", 30))
	check.Equal(t, "String", long.String(), "long:3:0xff80/9")
	long.PrefixLen = 0 // with its spare bits, this would read back as /256
	check.Octets(t, long, "02 26 00 00000003 00"+strings.Repeat("00", 32))
}

func TestShortPrefixWithZeroACID(t *testing.T) {
	check.Octets(t, check.Must(sample.WireAII("01 0e 00 00000002 18 c0000200 00000000").ShortPrefix()), "01 0a 00 00000002 18 c0000200")
}

func TestShortPrefixPWID(t *testing.T) {
	p := check.Must(aii.ShortPrefixFromPWID(100))
	check.Octets(t, p, "01 0e 00 00000000 00 00000000 00000064")
	check.Equal(t, "PWID", fmt.Sprint(p.PWID()), "100 true")
	for _, other := range []aii.ShortPrefix{{}, {GlobalID: 1, ACID: 100}, {PrefixLen: 1, ACID: 100}} {
		check.Equal(t, "PWID", fmt.Sprint(other.PWID()), "0 false")
	}
	check.Error(t, check.ErrOf(aii.ShortPrefixFromPWID(0)), aii.ErrInvalid)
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
		check.Error(t, check.ErrOf(p.AII()), aii.ErrInvalid)
		check.Unencodable(t, p.AppendBinary)
		check.Unencodable(t, p.AppendText)
		check.Error(t, check.ErrOf(aii.Parse(p.String())), aii.ErrSyntax)
	}
}

func TestLongPrefixSources(t *testing.T) {
	check.Equal(t, "IPv4", check.Must(aii.LongPrefixFromPrefix(3, netip.PrefixFrom(sample.Loopback, 24))).String(), "long:3:0xc00002/24")
	nsap := check.Unhex("47000580ffe1000000f21a26d80020481a26d800")
	check.Equal(t, "an NSAP", check.Must(aii.LongPrefixFromBytes(3, nsap, 160)).String(), fmt.Sprintf("long:3:0x%x/160", nsap))
	check.Equal(t, "nothing", check.Must(aii.LongPrefixFromBytes(3, nil, 0)), aii.LongPrefix{GlobalID: 3})
	for _, bits := range []int{-1, 161, 1<<16 + 8, -1 << 16} {
		check.Error(t, check.ErrOf(aii.LongPrefixFromBytes(3, nsap, bits)), aii.ErrInvalid)
	}
	check.Error(t, check.ErrOf(aii.LongPrefixFromBytes(3, make([]byte, 33), 8)), aii.ErrInvalid)
	check.Error(t, check.ErrOf(aii.LongPrefixFromBytes(3, make([]byte, 32), 256)), aii.ErrInvalid)
}

func TestLongPrefixWithCircuit(t *testing.T) {
	dirty := aii.LongPrefix{PrefixLen: 8, Prefix: [32]byte{0xaa, 0xbb}}
	check.Equal(t, "the circuit", check.Must(dirty.WithCircuit(0x0102030405060708)),
		aii.LongPrefix{PrefixLen: 256, Prefix: [32]byte{0xaa, 24: 1, 2, 3, 4, 5, 6, 7, 8}})
	check.NoError(t, check.ErrOf(aii.LongPrefix{PrefixLen: 192}.WithCircuit(1)))
	check.Error(t, check.ErrOf(aii.LongPrefix{PrefixLen: 193}.WithCircuit(1)), aii.ErrInvalid)
	check.Error(t, check.ErrOf(aii.LongPrefix{}.WithCircuit(0)), aii.ErrInvalid)
}

func TestKindNames(t *testing.T) {
	var names []string
	for k := range aii.Kind(8) {
		names = append(names, k.String())
	}
	check.Equal(t, "the names", strings.Join(names, ", "), "null, opaque, Type 1, Type 2, ICC, Short Prefix, Long Prefix, Kind(7)")
}
