package aii_test

import (
	"encoding/json"
	"testing"

	"github.com/aii/aii"
	"pgregory.net/rapid"
)

func TestEndpointNormalises(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, a := genAGI.Draw(t, "AGI"), genAII.Draw(t, "AII")
		e := aii.NewEndpoint(g, a)
		var want aii.AII
		if kind, value := refFormat(a.Type(), a.Value()); kind != aii.KindNull {
			want = must(aii.New(a.Type(), value))
		}
		if v := g.Value(); len(v) == 0 || g.Type() == 1 && len(v) == 8 && allZero(v) {
			g = aii.AGI{}
		}
		equal(t, "the AII", e.AII(), want)
		equal(t, "the AGI", e.AGI(), g)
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
		equal(t, "the reverse's source", f.Reverse().Source(), f.Target())
		got, err := local.Resolve(f)
		equal(t, "the forwarder of "+c.taii, got, c.want)
		if c.want == "" {
			wantError(t, err, aii.ErrUnknownTAI)
			wantMention(t, err, "aii="+c.taii)
			equal(t, "the status", aii.StatusOf(err), 0x29)
		} else {
			noError(t, err)
		}
	}
	wantError(t, errOf(local.Resolve(aii.GIDFEC{GroupWildcard: true})), aii.ErrUnknownTAI)
	wantError(t, errOf(aii.Forwarders[int](nil).Resolve(aii.GIDFEC{})), aii.ErrUnknownTAI)
}

func TestEndpointJSON(t *testing.T) {
	e := aii.NewEndpoint(aii.MustParseAGI("65000:100"), aii.MustParse("192.0.2.1"))
	stored(t, e, `"agi=65000:100 aii=192.0.2.1"`)
	equal(t, "a map", string(must(json.Marshal(aii.Forwarders[int]{e: 7}))), `{"agi=65000:100 aii=192.0.2.1":7}`)
	for document, want := range map[string]aii.Endpoint{`{}`: {}, "{\n }": {}, `null`: e, `"agi\u003dnull aii=null"`: {}} {
		got := e
		noError(t, json.Unmarshal([]byte(document), &got))
		equal(t, "the value of "+document, got, want)
	}
	for _, document := range []string{`{"agi":"null"}`, `7`, `""`, `"{}"`} {
		got := e
		wantError(t, json.Unmarshal([]byte(document), &got), aii.ErrSyntax)
		equal(t, "the receiver", got, e)
	}
}
