package fit_test

import (
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

func TestCompare(t *testing.T) {
	terms := func(t aii.PWType, mtu uint16, controlWord bool) fit.Terms {
		return fit.Terms{PWType: t, MTU: mtu, ControlWord: controlWord}
	}
	const ethernet, cells, wildcard = aii.PWTypeEthernet, aii.PWTypeATMCell, aii.PWTypeWildcard
	for _, c := range []struct {
		a, b fit.Terms
		want fit.Verdict
	}{
		{terms(ethernet, 1500, true), terms(ethernet, 1500, true), fit.Fits},
		{terms(ethernet, 1500, true), terms(aii.PWTypePPP, 9000, false), fit.TypeMismatch},
		{terms(ethernet, 1500, true), terms(ethernet, 9000, false), fit.MTUMismatch},
		{terms(ethernet, 1500, true), terms(ethernet, 1500, false), fit.ControlWordMismatch},
		{terms(ethernet, 1500, false), terms(wildcard, 1500, false), fit.Fits},
		{terms(ethernet, 1500, false), terms(wildcard, 0, false), fit.MTUMismatch},
		{terms(wildcard, 1500, false), terms(wildcard, 1500, false), fit.TypeMismatch}, // RFC 4863 3.1
		{terms(cells, 1500, false), terms(cells, 0, false), fit.Fits},                  // RFC 8077 6.4: it is for packets
		{terms(cells, 1500, false), terms(cells, 9000, false), fit.MTUMismatch},
		{terms(aii.PWTypeE1, 0, false), terms(aii.PWTypeE1, 0, false), fit.ControlWordMismatch},
	} {
		if there, back := fit.Compare(c.a, c.b), fit.Compare(c.b, c.a); there != c.want || back != c.want {
			t.Errorf("%v and %v: %d and %d, want %d", c.a, c.b, there, back, c.want)
		}
	}
}
