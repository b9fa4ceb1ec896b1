package aii_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/contract"
	"github.com/aii/aii/internal/test/gen"
	"github.com/aii/aii/internal/test/sample"
	"pgregory.net/rapid"
)

func TestFECHoldsEachElement(t *testing.T) {
	accessors := func(f aii.FEC) string {
		return fmt.Sprint(f.Type(), f.ControlWord(), f.PWType(), fmt.Sprint(f.Generalized()), fmt.Sprint(f.PWid()), fmt.Sprint(f.TypedWildcard()))
	}
	want := func(typ uint8, cw bool, t aii.PWType, g aii.GIDFEC, p aii.PWidFEC, w aii.TypedWildcard) string {
		return fmt.Sprint(typ, cw, t, fmt.Sprint(g, typ == 0x81), fmt.Sprint(p, typ == 0x80), fmt.Sprint(w, typ == 5))
	}
	var noG aii.GIDFEC
	var noP aii.PWidFEC
	var noW aii.TypedWildcard
	rapid.Check(t, func(t *rapid.T) {
		g, p, w := gen.GIDFEC.Draw(t, "129"), gen.PWidFEC.Draw(t, "128"), gen.TypedWildcard.Draw(t, "typed")
		check.Equal(t, "a FEC 129", accessors(g.FEC()), want(0x81, g.ControlWord, g.PWType, g, noP, noW))
		check.Equal(t, "a FEC 128", accessors(p.FEC()), want(0x80, p.ControlWord, p.PWType, noG, p, noW))
		check.Equal(t, "a typed wildcard", accessors(w.FEC()), want(5, false, w.PWType, noG, noP, w))
		check.Equal(t, "parsed", [...]aii.FEC{sample.FEC(g.String()), sample.FEC(p.String()), sample.FEC(w.String())}, [...]aii.FEC{g.FEC(), p.FEC(), w.FEC()})
		check.Equal(t, "reversed", [...]aii.FEC{g.FEC().Reverse(), p.FEC().Reverse(), w.FEC().Reverse()}, [...]aii.FEC{g.Reverse().FEC(), p.FEC(), w.FEC()})

		c := gen.Chance(t, "C bit")
		got := [...]aii.FEC{g.FEC().WithControlWord(c), p.FEC().WithControlWord(c), w.FEC().WithControlWord(c)}
		g.ControlWord, p.ControlWord = c, c
		check.Equal(t, "with the C bit", got, [...]aii.FEC{g.FEC(), p.FEC(), w.FEC()})
	})
	check.Equal(t, "the wildcard", accessors(aii.WildcardFEC()), want(1, false, 0, noG, noP, noW))
	check.Equal(t, "the zero value", accessors(aii.FEC{}), want(0, false, 0, noG, noP, noW))
	check.Equal(t, "the zero value's text", aii.FEC{}.String(), "invalid FEC")
	check.Octets(t, aii.WildcardFEC(), "01")
}

func TestFECUnencodable(t *testing.T) {
	large := check.Must(aii.New(9, sample.Counting(250)))
	for _, f := range []aii.FEC{
		{}, aii.GIDFEC{PWType: 0x8000}.FEC(), aii.GIDFEC{SAII: large}.FEC(), aii.GIDFEC{GroupWildcard: true, TAII: large}.FEC(),
		aii.PWidFEC{GroupWildcard: true, PWID: 1}.FEC(), aii.PWidFEC{Params: sample.Params("03fc" + strings.Repeat("61", 250))}.FEC(), aii.TypedWildcard{}.FEC(),
	} {
		check.Unencodable(t, f.AppendTo)
		check.Unencodable(t, f.AppendText)
		check.Unencodable(t, aii.Message{Type: aii.LabelWithdraw, FEC: f}.AppendTo)
	}
}

func TestKey(t *testing.T) {
	// The elements of a line have one key, which is the first; no two lines share one.
	isWildcard := func(f aii.FEC) bool {
		return strings.HasSuffix(f.String(), "wildcard") || f.Type() == aii.FECTypedWildcard
	}
	covers := func(f, stored aii.FEC) bool {
		return aii.Message{Type: aii.LabelWithdraw, FEC: f}.Covers(aii.Message{FEC: stored})
	}
	keys := map[aii.FEC]bool{}
	for _, alike := range [][]string{
		{"fec128 ethernet id=100", "fec128 ethernet cw group=7 id=100 mtu=1500"},
		{"fec128 vlan id=100"},
		{"fec128 ethernet id=101"},
		{"fec128 ethernet id=0"},
		{"fec129 0 saii=null taii=1:2:0", "fec129 wildcard cw agi=0:0 saii=null:1 taii=raw:2:0000000100000002"},
		{"fec129 0 saii=1:2:0 taii=null", "fec129 ppp agi=null:1 saii=raw:2:0000000100000002 taii=null:2"},
		{"fec129 0 agi=1:1 saii=1:2:0 taii=null"},
		{"fec129 0 saii=null taii=null"},
		{"fec128 ethernet cw group=7 group-wildcard"},
		{"fec129 ethernet cw group-wildcard"},
		{"typed-wildcard fec128 ethernet"},
		{"wildcard"},
	} {
		for _, text := range alike {
			check.Equal(t, "the key of "+text, sample.FEC(text).Key(), sample.FEC(alike[0]))
			for other := range keys {
				check.Equal(t, fmt.Sprint(other, " covers ", text), !isWildcard(other) && covers(other, sample.FEC(text)), false)
			}
			check.Equal(t, "its key covers "+text, covers(sample.FEC(alike[0]), sample.FEC(text)) && covers(sample.FEC(text), sample.FEC(alike[0])), !isWildcard(sample.FEC(text)))
		}
		check.Equal(t, "seen before", keys[sample.FEC(alike[0])], false)
		keys[sample.FEC(alike[0])] = true
	}
}

func getters(p aii.InterfaceParams) string {
	return strings.Join([]string{fmt.Sprint(p.MTU()), fmt.Sprint(p.VLAN()), fmt.Sprint(p.VCCV()), fmt.Sprint(p.FlowLabel()), fmt.Sprintln(p.Description())}, "; ")
}

func TestParamGetters(t *testing.T) {
	const all, found = "06040064 1704c000 0c040312 030a67652d302f302f31 010405dc", "1500 true; 100 true; 3 18 true; true true true; ge-0/0/1 true\n"
	long := "40ff" + strings.Repeat("03", 253)
	for subTLVs, want := range map[string]string{
		all:                              found,
		long + all:                       found,
		"0603ff 1702 0c05ffffff" + all:   found, // other lengths are unknown
		all + "06040065 17040000 030341": found,
		"":                               "0 false; 0 false; 0 0 false; false false false;  false\n",
		"17048000 0302":                  "0 false; 0 false; 0 0 false; true false true;  true\n",
		"17047fff" + long:                "0 false; 0 false; 0 0 false; false true true;  false\n",
	} {
		check.Equal(t, "the getters of "+subTLVs, getters(sample.Params(subTLVs)), want)
	}
	check.Equal(t, "the IDs", [...]int{aii.ParamMTU, aii.ParamDescription, aii.ParamVLAN, aii.ParamVCCV, aii.ParamFlowLabel}, [...]int{1, 3, 6, 12, 23})
}

func TestWithout(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, gone := gen.Params.Draw(t, "parameters"), rapid.Uint8Max(3).Draw(t, "ID")
		var want aii.InterfaceParams
		for id, value := range p.All() {
			if id != gone {
				want = check.Must(want.With(id, value))
			}
		}
		check.Equal(t, "Without", p.Without(gone), want)
	})
}

func TestPWIDZeroIsNoWildcard(t *testing.T) {
	check.Octets(t, aii.PWidFEC{PWType: 5, GroupID: 7}, "80 0005 04 00000007 00000000")
	check.Octets(t, aii.PWidFEC{PWType: 5, GroupID: 7, GroupWildcard: true}, "80 0005 00 00000007")
}

func TestPWidFECLimits(t *testing.T) {
	sized := func(n int) aii.PWidFEC {
		return aii.PWidFEC{Params: check.Must(aii.InterfaceParams{}.With(3, sample.Counting(n-2)))}
	}
	full := fmt.Sprintf("80 0000 ff 00000000 00000000 03fb%x", sample.Counting(249))
	check.Octets(t, sized(251), full)
	_, _, err := contract.WireTypes["PWidFEC"].Unmarshal(t, check.Unhex(full))
	check.NoError(t, err)
	for _, f := range []aii.PWidFEC{
		sized(252),
		{Params: check.Must(sized(255).Params.WithMTU(1))},
		{PWType: 0x8000},
		{GroupWildcard: true, PWID: 1},
		{GroupWildcard: true, Params: sample.Params("0c02")},
	} {
		check.Unencodable(t, f.AppendTo)
	}
}

func TestFEC128ToFEC129(t *testing.T) {
	f := aii.PWidFEC{ControlWord: true, PWType: 5, GroupID: 7, PWID: 100, Params: sample.Params("010405dc")}
	check.Octets(t, check.Must(f.GIDFEC()), "81 8005 22 0000"+strings.Repeat("010e 00 00000000 00 00000000 00000064", 2))
	check.Octets(t, check.Must(aii.PWidFEC{PWType: 5, GroupID: 7, GroupWildcard: true}.GIDFEC()), "81 0005 00")
	check.Error(t, check.ErrOf(aii.PWidFEC{PWType: 5}.GIDFEC()), aii.ErrInvalid)
	check.Error(t, check.ErrOf(aii.PWidFEC{GroupWildcard: true, PWID: 1}.GIDFEC()), aii.ErrInvalid)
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
		p := sample.Params(c.in)
		check.Equal(t, "MTU", fmt.Sprint(p.MTU()), c.mtu)
		check.Octets(t, check.Must(p.WithMTU(9000)), c.with9000)
		check.Octets(t, p, c.in)
	}
}

func TestParamsAll(t *testing.T) {
	p := sample.Params("ff02 010405dc 0c0303 ff02")
	var got []string
	for id, value := range p.All() {
		got = append(got, fmt.Sprintf("%d=%x", id, value))
		clear(value[:cap(value)]) // must reach neither p nor the next sub-TLV
	}
	check.Equal(t, "the sub-TLVs", fmt.Sprint(got), "[255= 1=05dc 12=03 255=]")
	check.Octets(t, p, "ff02 010405dc 0c0303 ff02")
	for id := range p.All() {
		check.Equal(t, "the first ID", id, 255)
		break
	}
}

func TestParamsLimits(t *testing.T) {
	var p aii.InterfaceParams
	check.Error(t, check.ErrOf(p.With(3, sample.Counting(254))), aii.ErrInvalid)
	for range 256 {
		p = check.Must(p.With(3, sample.Counting(253)))
	}
	almost := check.Must(p.With(3, sample.Counting(252)))
	check.Error(t, check.ErrOf(almost.With(3, nil)), aii.ErrInvalid)
	check.Error(t, check.ErrOf(almost.WithMTU(1)), aii.ErrInvalid)
	check.Error(t, new(aii.InterfaceParams).UnmarshalBinary(append(check.Must(almost.MarshalBinary()), 3, 2)), aii.ErrMalformed)
	check.Error(t, check.ErrOf(contract.TextTypes["InterfaceParams"].Read(t, almost.String()+" 0x03=")), aii.ErrSyntax)

	full := check.Must(p.With(3, sample.Counting(253)))
	text, octets, err := contract.WireTypes["InterfaceParams"].Unmarshal(t, check.Must(full.MarshalBinary()))
	check.NoError(t, err)
	check.Equal(t, "the size", len(octets), 65535)
	check.Equal(t, "the text read back", check.Must(contract.TextTypes["InterfaceParams"].Read(t, text)) == text, true)
}

func TestTypedWildcard(t *testing.T) {
	all, ethernet := aii.TypedWildcard{FECType: 0x81, PWType: 0x7fff}, aii.TypedWildcard{FECType: 0x80, PWType: 5}
	check.Equal(t, "all FEC 129", fmt.Sprint(all.Matches(0x81, 5), all.Matches(0x81, 0x7fff), all.Matches(0x80, 5)), "true true false")
	check.Equal(t, "Ethernet FEC 128", fmt.Sprint(ethernet.Matches(0x80, 5), ethernet.Matches(0x80, 4), ethernet.Matches(0x80, 0x7fff)), "true false false")
	check.Equal(t, "the zero value", aii.TypedWildcard{}.Matches(0, 0), false)
	check.Unencodable(t, aii.TypedWildcard{FECType: 2}.AppendTo)
	check.Unencodable(t, aii.TypedWildcard{FECType: 0x80, PWType: 0x8000}.AppendTo)
	_, octets, _ := contract.WireTypes["TypedWildcard"].Unmarshal(t, check.Unhex("05 80 02 8005"))
	check.Equal(t, "without the reserved bit", fmt.Sprintf("%x", octets), "0580020005")
}
