package aii_test

import (
	"bytes"
	"testing"

	"github.com/aii/aii"
	"pgregory.net/rapid"
)

func TestWireProperties(t *testing.T) {
	for name, w := range wireTypes {
		t.Run(name+"/valid", rapid.MakeCheck(w.roundTrip))
		t.Run(name+"/damaged", rapid.MakeCheck(func(t *rapid.T) {
			w.unmarshal(t, damage(t, w.sample(t), rapid.Byte()))
		}))
	}
}

func TestTextProperties(t *testing.T) {
	for name, x := range textTypes {
		t.Run(name+"/valid", rapid.MakeCheck(x.roundTrip))
		t.Run(name+"/damaged", rapid.MakeCheck(func(t *rapid.T) {
			x.read(t, string(damage(t, []byte(x.sample(t)), rapid.SampledFrom([]byte("0019:./xLaf= \x00\xff")))))
		}))
	}
}

func TestIdentityAndOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a := genAII.Draw(t, "a")
		near := must(a.MarshalBinary())
		near[rapid.IntRange(0, len(near)-1).Draw(t, "at")] ^= rapid.Uint8Max(1).Draw(t, "flip")
		b := oneOf(t, "b", genAII.Draw(t, "other"), must(aii.New(near[0], near[2:])))
		// The wire form is type, length, value: its order is the order wanted.
		want := bytes.Compare(must(a.MarshalBinary()), must(b.MarshalBinary()))
		equal(t, "Compare", a.Compare(b), want)
		equal(t, "AII ==", a == b, want == 0)
		equal(t, "AGI ==", must(aii.NewAGI(a.Type(), a.Value())) == must(aii.NewAGI(b.Type(), b.Value())), want == 0)
	})
}

func TestKindIsTheOneViewThatSucceeds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { checkViews(t, genAII.Draw(t, "a")) })
}

func checkViews(t tester, a aii.AII) {
	kind, _ := refFormat(a.Type(), a.Value())
	equal(t, "Kind", a.Kind(), kind)
	equal(t, "IsNull", a.IsNull(), kind == aii.KindNull)
	for k, err := range map[aii.Kind]error{
		aii.KindType1:       errOf(a.Type1()),
		aii.KindType2:       errOf(a.Type2()),
		aii.KindType3ICC:    errOf(a.Type3ICC()),
		aii.KindShortPrefix: errOf(a.ShortPrefix()),
		aii.KindLongPrefix:  errOf(a.LongPrefix()),
	} {
		if k == kind {
			noError(t, err)
		} else {
			wantError(t, err, aii.ErrKind)
		}
	}
	equal(t, "the AII read back from its text", aii.MustParse(a.String()), a)
}
