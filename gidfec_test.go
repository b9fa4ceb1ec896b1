package aii_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/aii/aii"
)

const multiSegment = "81 0005 26 0108 0000000000000000 020c 0000fde8 c0000201 00000065 020c 0000fde9 c0000202 00000066"

func TestGIDFECFields(t *testing.T) {
	var got aii.GIDFEC
	noError(t, got.UnmarshalBinary(unhex(multiSegment)))
	want := aii.GIDFEC{
		PWType: aii.PWTypeEthernet,
		AGI:    must(aii.NewAGI(1, make([]byte, 8))),
		SAII:   aii.Type2{GlobalID: 65000, Prefix: 0xc0000201, ACID: 101}.AII(),
		TAII:   aii.Type2{GlobalID: 65001, Prefix: 0xc0000202, ACID: 102}.AII(),
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateComparable(aii.AII{}, aii.AGI{})); diff != "" {
		t.Fatalf("(-want +got)\n%s", diff)
	}
	got.ControlWord = true
	wantOctets(t, got.Reverse(), "81 8005 26 0108 0000000000000000 020c 0000fde9 c0000202 00000066 020c 0000fde8 c0000201 00000065")
}

func TestGIDFECInfoLengthLimit(t *testing.T) {
	sized := func(agi, saii, taii int) aii.GIDFEC {
		return aii.GIDFEC{AGI: must(aii.NewAGI(7, counting(agi))), SAII: must(aii.New(8, counting(saii))), TAII: must(aii.New(9, counting(taii)))}
	}
	want := fmt.Sprintf("81 0000 ff 0726%x 0827%x 09ac%x", counting(38), counting(39), counting(172))
	wantOctets(t, sized(38, 39, 172), want)
	_, _, err := wireTypes["GIDFEC"].unmarshal(t, unhex(want))
	noError(t, err)
	wantUnencodable(t, sized(38, 39, 173).AppendTo)
	wantUnencodable(t, sized(255, 255, 255).AppendTo)
}

func TestGIDFECUnencodable(t *testing.T) {
	for _, f := range []aii.GIDFEC{
		{PWType: 0x8000},
		{PWType: 0x8000, GroupWildcard: true},
		{GroupWildcard: true, AGI: aii.MustParseAGI("1:1")},
		{GroupWildcard: true, SAII: aii.MustParse("1")},
		{GroupWildcard: true, TAII: aii.MustParse("null:1")},
	} {
		wantUnencodable(t, f.AppendTo)
	}
}

func TestPWTypes(t *testing.T) {
	// The identities of iana-pseudowire-types, which follow the registry's order.
	names := strings.Fields(`frame-relay atm-aal5 atm-cell ethernet-tagged-mode ethernet hdlc ppp circuit-emulation-mpls
		atm-to-vcc atm-to-vpc layer-2-transport atm-one-to-one-vcc atm-one-to-one-vpc atm-aal5-vcc fr-port-mode
		circuit-emulation-packet e1 t1 e3 t3 ces-over-psn tdm-over-ip-aal1 ces-over-psn-cas tdm-over-ip-aal2 dlci
		rohc ecrtp iphc crtp atm-vp-virtual-trunk fc-port-mode`)
	for i, name := range names {
		var got aii.PWType
		noError(t, got.UnmarshalText([]byte(name)))
		equal(t, name, int(got), i+1)
		equal(t, "String", got.String(), name)
	}
	equal(t, "CLNP", aii.PWTypeCLNP.String(), "0x1001")
	equal(t, "an invalid type", aii.PWType(0x8005).String(), "0x8005")
	wantUnencodable(t, aii.PWType(0x8000).AppendText)
}
