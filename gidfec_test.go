package aii_test

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/contract"
	"github.com/aii/aii/internal/test/ref"
	"github.com/aii/aii/internal/test/sample"
)

func TestGIDFECFields(t *testing.T) {
	var got aii.GIDFEC
	check.NoError(t, got.UnmarshalBinary(check.Unhex(sample.MultiSegment)))
	want := aii.GIDFEC{
		PWType: aii.PWTypeEthernet,
		AGI:    check.Must(aii.NewAGI(1, make([]byte, 8))),
		SAII:   aii.Type2{GlobalID: 65000, Prefix: 0xc0000201, ACID: 101}.AII(),
		TAII:   aii.Type2{GlobalID: 65001, Prefix: 0xc0000202, ACID: 102}.AII(),
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateComparable(aii.AII{}, aii.AGI{})); diff != "" {
		t.Fatalf("(-want +got)\n%s", diff)
	}
	got.ControlWord = true
	check.Octets(t, got.Reverse(), "81 8005 26 0108 0000000000000000 020c 0000fde9 c0000202 00000066 020c 0000fde8 c0000201 00000065")
}

func TestGIDFECInfoLengthLimit(t *testing.T) {
	sized := func(agi, saii, taii int) aii.GIDFEC {
		return aii.GIDFEC{AGI: check.Must(aii.NewAGI(7, sample.Counting(agi))), SAII: check.Must(aii.New(8, sample.Counting(saii))), TAII: check.Must(aii.New(9, sample.Counting(taii)))}
	}
	want := fmt.Sprintf("81 0000 ff 0726%x 0827%x 09ac%x", sample.Counting(38), sample.Counting(39), sample.Counting(172))
	check.Octets(t, sized(38, 39, 172), want)
	_, _, err := contract.WireTypes["GIDFEC"].Unmarshal(t, check.Unhex(want))
	check.NoError(t, err)
	check.Unencodable(t, sized(38, 39, 173).AppendTo)
	check.Unencodable(t, sized(255, 255, 255).AppendTo)
}

func TestGIDFECUnencodable(t *testing.T) {
	for _, f := range []aii.GIDFEC{
		{PWType: 0x8000},
		{PWType: 0x8000, GroupWildcard: true},
		{GroupWildcard: true, AGI: aii.MustParseAGI("1:1")},
		{GroupWildcard: true, SAII: aii.MustParse("1")},
		{GroupWildcard: true, TAII: aii.MustParse("null:1")},
	} {
		check.Unencodable(t, f.AppendTo)
	}
}

func TestPWTypes(t *testing.T) {
	for i, name := range ref.PWTypeNames {
		var got aii.PWType
		check.NoError(t, got.UnmarshalText([]byte(name)))
		check.Equal(t, name, int(got), i+1)
		check.Equal(t, "String", got.String(), name)
	}
	check.Equal(t, "CLNP", aii.PWTypeCLNP.String(), "0x1001")
	check.Equal(t, "an invalid type", aii.PWType(0x8005).String(), "0x8005")
	check.Unencodable(t, aii.PWType(0x8000).AppendText)
}
