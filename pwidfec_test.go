package aii_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/aii/aii"
)

func params(octets string) (p aii.InterfaceParams) {
	err := p.UnmarshalBinary(unhex(octets))
	return must(p, err)
}

func TestPWIDZeroIsNoWildcard(t *testing.T) {
	wantOctets(t, aii.PWidFEC{PWType: 5, GroupID: 7}, "80 0005 04 00000007 00000000")
	wantOctets(t, aii.PWidFEC{PWType: 5, GroupID: 7, GroupWildcard: true}, "80 0005 00 00000007")
}

func TestPWidFECLimits(t *testing.T) {
	sized := func(n int) aii.PWidFEC {
		return aii.PWidFEC{Params: must(aii.InterfaceParams{}.With(3, counting(n-2)))}
	}
	full := fmt.Sprintf("80 0000 ff 00000000 00000000 03fb%x", counting(249))
	wantOctets(t, sized(251), full)
	_, _, err := wireTypes["PWidFEC"].unmarshal(t, unhex(full))
	noError(t, err)
	for _, f := range []aii.PWidFEC{
		sized(252),
		{Params: must(sized(255).Params.WithMTU(1))},
		{PWType: 0x8000},
		{GroupWildcard: true, PWID: 1},
		{GroupWildcard: true, Params: params("0c02")},
	} {
		wantUnencodable(t, f.AppendTo)
	}
}

func TestFEC128ToFEC129(t *testing.T) {
	f := aii.PWidFEC{ControlWord: true, PWType: 5, GroupID: 7, PWID: 100, Params: params("010405dc")}
	wantOctets(t, must(f.GIDFEC()), "81 8005 22 0000"+strings.Repeat("010e 00 00000000 00 00000000 00000064", 2))
	wantOctets(t, must(aii.PWidFEC{PWType: 5, GroupID: 7, GroupWildcard: true}.GIDFEC()), "81 0005 00")
	wantError(t, errOf(aii.PWidFEC{PWType: 5}.GIDFEC()), aii.ErrInvalid)
	wantError(t, errOf(aii.PWidFEC{GroupWildcard: true, PWID: 1}.GIDFEC()), aii.ErrInvalid)
}

func TestParamsMTU(t *testing.T) {
	long := "03ff" + strings.Repeat("01", 253)
	for _, c := range []struct{ in, mtu, with9000 string }{
		{"", "0 false", "01042328"},
		{"0c040302 010405dc ff02", "1500 true", "0c040302 01042328 ff02"},
		{"01040001 01040002", "1 true", "01042328 01042328"},
		{"010305 0306010405dc", "0 false", "010305 0306010405dc 01042328"},
		{long + "010405dc", "1500 true", long + "01042328"},
	} {
		p := params(c.in)
		equal(t, "MTU", fmt.Sprint(p.MTU()), c.mtu)
		wantOctets(t, must(p.WithMTU(9000)), c.with9000)
		wantOctets(t, p, c.in)
	}
}

func TestParamsAll(t *testing.T) {
	p := params("ff02 010405dc 0c0303 ff02")
	var got []string
	for id, value := range p.All() {
		got = append(got, fmt.Sprintf("%d=%x", id, value))
		clear(value[:cap(value)]) // must reach neither p nor the next sub-TLV
	}
	equal(t, "the sub-TLVs", fmt.Sprint(got), "[255= 1=05dc 12=03 255=]")
	wantOctets(t, p, "ff02 010405dc 0c0303 ff02")
	for id := range p.All() {
		equal(t, "the first ID", id, 255)
		break
	}
}

func TestParamsLimits(t *testing.T) {
	var p aii.InterfaceParams
	wantError(t, errOf(p.With(3, counting(254))), aii.ErrInvalid)
	for range 256 {
		p = must(p.With(3, counting(253)))
	}
	almost := must(p.With(3, counting(252)))
	wantError(t, errOf(almost.With(3, nil)), aii.ErrInvalid)
	wantError(t, errOf(almost.WithMTU(1)), aii.ErrInvalid)
	wantError(t, new(aii.InterfaceParams).UnmarshalBinary(append(must(almost.MarshalBinary()), 3, 2)), aii.ErrMalformed)
	wantError(t, errOf(textTypes["InterfaceParams"].read(t, almost.String()+" 0x03=")), aii.ErrSyntax)

	full := must(p.With(3, counting(253)))
	text, octets, err := wireTypes["InterfaceParams"].unmarshal(t, must(full.MarshalBinary()))
	noError(t, err)
	equal(t, "the size", len(octets), 65535)
	equal(t, "the text read back", must(textTypes["InterfaceParams"].read(t, text)) == text, true)
}

func TestTypedWildcard(t *testing.T) {
	all, ethernet := aii.TypedWildcard{FECType: 0x81, PWType: 0x7fff}, aii.TypedWildcard{FECType: 0x80, PWType: 5}
	equal(t, "all FEC 129", fmt.Sprint(all.Matches(0x81, 5), all.Matches(0x81, 0x7fff), all.Matches(0x80, 5)), "true true false")
	equal(t, "Ethernet FEC 128", fmt.Sprint(ethernet.Matches(0x80, 5), ethernet.Matches(0x80, 4), ethernet.Matches(0x80, 0x7fff)), "true false false")
	equal(t, "the zero value", aii.TypedWildcard{}.Matches(0, 0), false)
	wantUnencodable(t, aii.TypedWildcard{FECType: 2}.AppendTo)
	wantUnencodable(t, aii.TypedWildcard{FECType: 0x80, PWType: 0x8000}.AppendTo)
	_, octets, _ := wireTypes["TypedWildcard"].unmarshal(t, unhex("05 80 02 8005"))
	equal(t, "without the reserved bit", fmt.Sprintf("%x", octets), "0580020005")
}
