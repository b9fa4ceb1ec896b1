package aii_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/aii/aii"
	"pgregory.net/rapid"
)

func fec(text string) aii.FEC { return must(aii.ParseFEC(text)) }

func TestFECHoldsEachElement(t *testing.T) {
	views := func(f aii.FEC) string {
		return fmt.Sprint(f.Type(), f.ControlWord(), f.PWType(), fmt.Sprint(f.Generalized()), fmt.Sprint(f.PWid()), fmt.Sprint(f.TypedWildcard()))
	}
	want := func(typ uint8, cw bool, t aii.PWType, g aii.GIDFEC, p aii.PWidFEC, w aii.TypedWildcard) string {
		return fmt.Sprint(typ, cw, t, fmt.Sprint(g, typ == 0x81), fmt.Sprint(p, typ == 0x80), fmt.Sprint(w, typ == 5))
	}
	var noG aii.GIDFEC
	var noP aii.PWidFEC
	var noW aii.TypedWildcard
	rapid.Check(t, func(t *rapid.T) {
		g, p, w := genGIDFEC.Draw(t, "129"), genPWidFEC.Draw(t, "128"), genTypedWildcard.Draw(t, "typed")
		equal(t, "a FEC 129", views(g.FEC()), want(0x81, g.ControlWord, g.PWType, g, noP, noW))
		equal(t, "a FEC 128", views(p.FEC()), want(0x80, p.ControlWord, p.PWType, noG, p, noW))
		equal(t, "a typed wildcard", views(w.FEC()), want(5, false, w.PWType, noG, noP, w))
		equal(t, "parsed", [...]aii.FEC{fec(g.String()), fec(p.String()), fec(w.String())}, [...]aii.FEC{g.FEC(), p.FEC(), w.FEC()})
		equal(t, "reversed", [...]aii.FEC{g.FEC().Reverse(), p.FEC().Reverse(), w.FEC().Reverse()}, [...]aii.FEC{g.Reverse().FEC(), p.FEC(), w.FEC()})

		c := chance(t, "C bit")
		got := [...]aii.FEC{g.FEC().WithControlWord(c), p.FEC().WithControlWord(c), w.FEC().WithControlWord(c)}
		g.ControlWord, p.ControlWord = c, c
		equal(t, "with the C bit", got, [...]aii.FEC{g.FEC(), p.FEC(), w.FEC()})
	})
	equal(t, "the wildcard", views(aii.WildcardFEC()), want(1, false, 0, noG, noP, noW))
	equal(t, "the zero value", views(aii.FEC{}), want(0, false, 0, noG, noP, noW))
	equal(t, "the zero value's text", aii.FEC{}.String(), "invalid FEC")
	wantOctets(t, aii.WildcardFEC(), "01")
}

func TestFECUnencodable(t *testing.T) {
	large := must(aii.New(9, counting(250)))
	for _, f := range []aii.FEC{
		{}, aii.GIDFEC{PWType: 0x8000}.FEC(), aii.GIDFEC{SAII: large}.FEC(), aii.GIDFEC{GroupWildcard: true, TAII: large}.FEC(),
		aii.PWidFEC{GroupWildcard: true, PWID: 1}.FEC(), aii.PWidFEC{Params: params("03fc" + strings.Repeat("61", 250))}.FEC(), aii.TypedWildcard{}.FEC(),
	} {
		wantUnencodable(t, f.AppendTo)
		wantUnencodable(t, f.AppendText)
		wantUnencodable(t, aii.Message{Type: aii.LabelWithdraw, FEC: f}.AppendTo)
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
			equal(t, "the key of "+text, fec(text).Key(), fec(alike[0]))
			for other := range keys {
				equal(t, fmt.Sprint(other, " covers ", text), !isWildcard(other) && covers(other, fec(text)), false)
			}
			equal(t, "its key covers "+text, covers(fec(alike[0]), fec(text)) && covers(fec(text), fec(alike[0])), !isWildcard(fec(text)))
		}
		equal(t, "seen before", keys[fec(alike[0])], false)
		keys[fec(alike[0])] = true
	}
}
