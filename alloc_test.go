package aii_test

import (
	"encoding"
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/aii/aii"
)

func noAllocs(t *testing.T, what string, f func() error) {
	t.Helper()
	var err error
	if n := testing.AllocsPerRun(20, func() { err = f() }); n != 0 || err != nil {
		t.Errorf("%s: %v allocations, error %v; want none", what, n, err)
	}
}

// oneAlloc checks that f, which returns a new result, allocates nothing else.
func oneAlloc[R string | []byte](t *testing.T, what string, f func() (R, error)) {
	t.Helper()
	var result R
	if n := testing.AllocsPerRun(20, func() { result = must(f()) }); n > 1 {
		t.Errorf("%s: %v allocations for %q, want 1", what, n, result)
	}
}

func stringAllocs(t *testing.T, v fmt.Stringer) {
	t.Helper()
	oneAlloc(t, "String", func() (string, error) { return v.String(), nil })
}

// Appending has no size limit, and gets exactly the room that it needs.
func wireAllocs[V wireValue, P wirePointer[V]](t *testing.T, octets string, small bool) {
	t.Helper()
	in, v := unhex(octets), P(new(V))
	noError(t, v.UnmarshalBinary(in))
	buf := make([]byte, 0, len(in))
	noAllocs(t, "AppendTo "+octets, func() error { return errOf((*v).AppendTo(buf)) })
	oneAlloc(t, "MarshalBinary", (*v).MarshalBinary)
	if small {
		stringAllocs(t, *v)
		noAllocs(t, "UnmarshalBinary "+octets, func() error { return v.UnmarshalBinary(in) })
		if d, ok := encoding.BinaryUnmarshaler(v).(decoder); ok {
			noAllocs(t, "Decode "+octets, func() error { return errOf(d.Decode(in)) })
		}
	}
}

func textAllocs[V textValue, P textPointer[V]](t *testing.T, parse func(string) (V, error), texts ...string) {
	t.Helper()
	for _, text := range texts {
		in, v := []byte(text), P(new(V))
		noAllocs(t, "UnmarshalText "+text, func() error { return v.UnmarshalText(in) })
		if parse != nil {
			noAllocs(t, "Parse "+text, func() error { return errOf(parse(text)) })
		}
		appendTextAllocs(t, *v)
		stringAllocs(t, *v)
		oneAlloc(t, "MarshalText", (*v).MarshalText)
	}
}

func appendTextAllocs[V textValue](t *testing.T, v V) {
	t.Helper()
	buf := make([]byte, 0, len(v.String()))
	noAllocs(t, "AppendText "+v.String(), func() error { return errOf(v.AppendText(buf)) })
}

func TestCodecAllocations(t *testing.T) {
	value38, value255 := strings.Repeat("ab", 38), strings.Repeat("ab", 255)
	wireAllocs[aii.AII](t, "c826"+value38, true)
	wireAllocs[aii.AII](t, "c8ff"+value255, false)
	wireAllocs[aii.AGI](t, "c826"+value38, true)
	wireAllocs[aii.Type1](t, "0104c0000201", true)
	wireAllocs[aii.Type2](t, "020c0000fde8c000020100000064", true)
	wireAllocs[aii.Type3ICC](t, "03100000555361636d65c000020100000064", true)
	wireAllocs[aii.ShortPrefix](t, "010e000000000220c000020300000001", true)
	wireAllocs[aii.LongPrefix](t, "0226"+value38, true)
	wireAllocs[aii.GIDFEC](t, multiSegment, true)
	wireAllocs[aii.GIDFEC](t, "81000578"+strings.Repeat("0226"+value38, 3), true)
	wireAllocs[aii.GIDFEC](t, "8100052d 0000 0000 0227ab"+value38, false)
	wireAllocs[aii.PWidFEC](t, "8000052a 00000000 00000001 0326"+value38[4:], true)
	wireAllocs[aii.PWidFEC](t, "8000050000000007", true)
	wireAllocs[aii.InterfaceParams](t, "0326"+value38[4:], true)
	wireAllocs[aii.InterfaceParams](t, "03ff"+value255[4:], false)
	wireAllocs[aii.TypedWildcard](t, "0581027fff", true)
	wireAllocs[aii.MSPWNLRI](t, "a00000fde8000000030000fde8c000020100000065", true)
	wireAllocs[aii.ADNLRI](t, "000c0000fde800000001c0000201", true)
}

func TestParamsAllocations(t *testing.T) {
	small, large := params("0c040302 010405dc"), params("03ff"+strings.Repeat("ab", 253)+"010405dc")
	appendTextAllocs(t, large)
	textAllocs[aii.InterfaceParams](t, nil, "mtu=1500 0x0c=0302", strings.Repeat("0x0c= ", 19))
	noAllocs(t, "WithMTU", func() error { return errOf(must(aii.InterfaceParams{}.WithMTU(1)).WithMTU(2)) })
	noAllocs(t, "GIDFEC", func() error { return errOf(aii.PWidFEC{PWID: 1, Params: small}.GIDFEC()) })
	noAllocs(t, "MTU", func() error {
		a, _ := small.MTU()
		b, _ := large.MTU()
		equal(t, "the MTUs", a+b, 3000)
		return nil
	})
	if n := testing.AllocsPerRun(20, func() { valueOctets(small) }); n != 0 || valueOctets(small) != 4 {
		t.Errorf("All: %v allocations and %d octets, want 0 and 4", n, valueOctets(small))
	}
}

func valueOctets(p aii.InterfaceParams) (n int) {
	for _, value := range p.All() {
		n += len(value)
	}
	return n
}

func TestTextAllocations(t *testing.T) {
	type2, icc, short := "4294967295:255.255.255.255:4294967295", "icc:dea1b2c3:255.255.255.255:4294967295", "short:4294967295:192.0.2.3/32:4294967295"
	long, ipv6 := "long:3:0x"+strings.Repeat("ab", 32)+"/256", "long:3:2001:db8:c003:1:aaaa:bbbb:cccc:1234/128"
	raw := "RAW:200:" + strings.Repeat("AB", 38)
	textAllocs(t, aii.Parse, "192.0.2.1", type2, icc, short, long, ipv6, raw, "null:1", "\u00a0 "+type2+"\n")
	textAllocs(t, aii.ParseAGI, "65000:100", "rd:192.0.2.1:100", "L2VPN-ID:65000L:100", "null", raw)
	textAllocs(t, aii.ParseType1, "192.0.2.1")
	textAllocs(t, aii.ParseType2, type2, "::1")
	textAllocs(t, aii.ParseOperatorID, "us::acme")
	textAllocs(t, aii.ParseType3ICC, icc)
	textAllocs(t, aii.ParseShortPrefix, short)
	textAllocs(t, aii.ParseLongPrefix, long, ipv6)
	textAllocs(t, aii.ParseRD, "65000:100", "0xffffffffffffffff")
	textAllocs(t, aii.ParseAggregate, "65000:192.0.2.0/24", "65000:192.0.2.1", type2+"/96", icc+"/128", "icc::0:0/0", type2, short, long)
	textAllocs[aii.Endpoint](t, nil, "agi="+raw+" aii="+long)
	textAllocs[aii.PWType](t, nil, "Ethernet", "0x1234")
	appendTextAllocs(t, must(aii.New(200, counting(255))))
	appendTextAllocs(t, must(aii.NewAGI(200, counting(255))))
}

// A caller's buffer must be able to stay on its stack.
func TestBuffersDoNotEscape(t *testing.T) {
	noAllocs(t, "FEC 129", func() error {
		var buf [64]byte
		var back aii.GIDFEC
		return back.UnmarshalBinary(must(aii.GIDFEC{SAII: aii.Type2{ACID: 1}.AII()}.AppendTo(buf[:0])))
	})
	noAllocs(t, "text", func() error {
		var buf [64]byte
		var back aii.AII
		return back.UnmarshalText(must(aii.Type2{ACID: 1}.AII().AppendText(buf[:0])))
	})
	noAllocs(t, "Long Prefix text", func() error {
		var buf [64]byte
		var back aii.LongPrefix
		return back.UnmarshalText(append(buf[:0], "long:3:2001:db8::/32"...))
	})
}

func TestViewAllocations(t *testing.T) {
	prefix := netip.PrefixFrom(loopback, 24)
	noAllocs(t, "Type 1", func() error { return errOf(must(aii.Type1FromAddr(loopback)).AII().Type1()) })
	noAllocs(t, "Type 2", func() error { return errOf(must(aii.Type2FromAddr(1, loopback, 1)).AII().Type2()) })
	noAllocs(t, "ICC", func() error { return errOf(must(must(aii.Type3ICCFromAddr(acme, loopback, 1)).AII()).Type3ICC()) })
	noAllocs(t, "Short", func() error { return errOf(must(must(aii.ShortPrefixFromPrefix(1, prefix, 1)).AII()).ShortPrefix()) })
	noAllocs(t, "Long", func() error { return errOf(must(must(aii.LongPrefixFromPrefix(1, prefix)).AII()).LongPrefix()) })
	noAllocs(t, "AGI", func() error { return errOf(aii.AGIFromCommunity([8]byte{0, 0x0a})) })
	opaque := must(aii.New(3, counting(16)))
	noAllocs(t, "Kind", func() error {
		equal(t, "Kind", opaque.Kind(), aii.KindOpaque)
		return nil
	})
}

func TestRoutingAllocations(t *testing.T) {
	var table aii.Table[int]
	allowed := aggregates("1:0/0 1:2/32 1:2:3 icc:USA:0/0 short:1:0/0 long:1:0x00/0")
	for _, p := range allowed {
		noError(t, table.Insert(p, 1))
	}
	for text, routed := range map[string]bool{
		"1:2:3": true, "1:2:4": true, "1:3:3": true, "icc:USA:1:1": true, "short:1:1/32:1": true, "long:1:::1/128": true,
		"2:2:3": false, "192.0.2.1": false, "raw:2:" + strings.Repeat("ab", 255): false, "raw:3:" + strings.Repeat("ab", 16): false,
	} {
		a := aii.MustParse(text)
		f := aii.GIDFEC{SAII: a, TAII: a}
		local := aii.Forwarders[int]{f.Target(): 1}
		noAllocs(t, "Resolve "+text, func() error { return errOf(local.Resolve(f)) })
		noAllocs(t, "Lookup "+text, func() error {
			_, found := table.Lookup(a)
			p, _, _ := table.Match(a)
			_, exact := table.Get(p)
			equal(t, "routed", [...]bool{found, exact, p.Contains(a)}, [...]bool{routed, routed, routed})
			return nil
		})
		if routed {
			noAllocs(t, "CheckSource "+text, func() error { return f.CheckSource(allowed...) })
			noAllocs(t, "Aggregate "+text, func() error { return errOf(must(a.Aggregate()).AII()) })
		}
	}
}
