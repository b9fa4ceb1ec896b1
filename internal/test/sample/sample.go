// Package sample has the values and spellings that several of the codec's tests use.
package sample

import (
	"encoding/json"
	"net/netip"
	"strings"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
)

func Aggregates(texts string) (out []aii.Aggregate) {
	for _, text := range strings.Fields(texts) {
		out = append(out, aii.MustParseAggregate(text))
	}
	return out
}

func FEC(text string) aii.FEC { return check.Must(aii.ParseFEC(text)) }

var (
	Loopback = netip.MustParseAddr("192.0.2.1")
	ACME     = Operator("USACME")
)

func Operator(code string) (o aii.OperatorID) {
	copy(o[len(o)-len(code):], code)
	return o
}

const MultiSegment = "81 0005 26 0108 0000000000000000 020c 0000fde8 c0000201 00000065 020c 0000fde9 c0000202 00000066"

func WireAII(s string) (a aii.AII) {
	err := a.UnmarshalBinary(check.Unhex(s))
	return check.Must(a, err)
}

func Params(octets string) (p aii.InterfaceParams) {
	err := p.UnmarshalBinary(check.Unhex(octets))
	return check.Must(p, err)
}

func Circuit(i, bits int) aii.Aggregate {
	return check.Must(aii.Type2{GlobalID: 1, Prefix: uint32(i)}.Aggregate(bits))
}

// Stored checks a document that users may have kept: it must never change.
func Stored[V any](t *testing.T, v V, document string) {
	t.Helper()
	check.Equal(t, "JSON", string(check.Must(json.Marshal(v))), document)
	var back V
	check.NoError(t, json.Unmarshal([]byte(document), &back))
	check.Same(t, "the value read", back, v)
}

func Counting(n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(i + 1)
	}
	return b
}
