package aii_test

import (
	"encoding/json"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/gen"
	"github.com/aii/aii/internal/test/ref"
	"github.com/aii/aii/internal/test/sample"
	"pgregory.net/rapid"
)

func TestEndpointNormalises(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, a := gen.AGI.Draw(t, "AGI"), gen.AII.Draw(t, "AII")
		e := aii.NewEndpoint(g, a)
		var want aii.AII
		if kind, value := ref.Format(a.Type(), a.Value()); kind != aii.KindNull {
			want = check.Must(aii.New(a.Type(), value))
		}
		if v := g.Value(); len(v) == 0 || g.Type() == 1 && len(v) == 8 && ref.AllZero(v) {
			g = aii.AGI{}
		}
		check.Equal(t, "the AII", e.AII(), want)
		check.Equal(t, "the AGI", e.AGI(), g)
	})
}

func TestResolve(t *testing.T) {
	endpoint := func(agi, id string) aii.Endpoint { return aii.NewEndpoint(aii.MustParseAGI(agi), aii.MustParse(id)) }
	local := aii.Forwarders[string]{
		endpoint("null", "65000:192.0.2.1:0"):      "type 2",
		endpoint("null", "icc:USACME:192.0.2.1:7"): "icc",
		endpoint("65000:100", "null"):              "vpls",
		{}:                                         "nameless",
	}
	for _, c := range []struct{ agi, taii, want string }{
		{"0:0", "65000:192.0.2.1:0", "type 2"},
		{"null:1", "raw:2:0000fde8c0000201", "type 2"},
		{"null", "raw:3:0000555361636d65c000020100000007", "icc"},
		{"65000:100", "null:1", "vpls"},
		{"rd:65000:100", "null:1", ""},
		{"65000:100", "65000:192.0.2.1:0", ""},
		{"null", "icc:USACME:192.0.2.1:0", ""}, // draft-chen 2.1: the ends use different types
		{"null", "short:65000:192.0.2.1/32", ""},
		{"null", "raw:200:c0ffee", ""},
	} {
		f := aii.GIDFEC{AGI: aii.MustParseAGI(c.agi), SAII: aii.MustParse("65000:192.0.2.1:0"), TAII: aii.MustParse(c.taii)}
		check.Equal(t, "the reverse's source", f.Reverse().Source(), f.Target())
		got, err := local.Resolve(f)
		check.Equal(t, "the forwarder of "+c.taii, got, c.want)
		if c.want == "" {
			check.Error(t, err, aii.ErrUnknownTAI)
			check.Mention(t, err, "aii="+c.taii)
			check.Equal(t, "the status", aii.StatusOf(err), 0x29)
		} else {
			check.NoError(t, err)
		}
	}
	check.Error(t, check.ErrOf(local.Resolve(aii.GIDFEC{GroupWildcard: true})), aii.ErrUnknownTAI)
	check.Error(t, check.ErrOf(aii.Forwarders[int](nil).Resolve(aii.GIDFEC{})), aii.ErrUnknownTAI)
}

func TestEndpointJSON(t *testing.T) {
	e := aii.NewEndpoint(aii.MustParseAGI("65000:100"), aii.MustParse("192.0.2.1"))
	sample.Stored(t, e, `"agi=65000:100 aii=192.0.2.1"`)
	check.Equal(t, "a map", string(check.Must(json.Marshal(aii.Forwarders[int]{e: 7}))), `{"agi=65000:100 aii=192.0.2.1":7}`)
	for document, want := range map[string]aii.Endpoint{`{}`: {}, "{\n }": {}, `null`: e, `"agi\u003dnull aii=null"`: {}} {
		got := e
		check.NoError(t, json.Unmarshal([]byte(document), &got))
		check.Equal(t, "the value of "+document, got, want)
	}
	for _, document := range []string{`{"agi":"null"}`, `7`, `""`, `"{}"`} {
		got := e
		check.Error(t, json.Unmarshal([]byte(document), &got), aii.ErrSyntax)
		check.Equal(t, "the receiver", got, e)
	}
}
