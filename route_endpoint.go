package aii

import (
	"bytes"
	"encoding/json"

	"github.com/aii/aii/internal/scan"
)

// Endpoint is an attachment identifier (RFC 8077 6.2.1): an AGI and an AII,
// normalised so that == matches what the standards treat alike. The zero
// value has both null.
type Endpoint struct {
	// The two tlvs, packed for hashing, which is most of what Resolve costs. Each
	// head is split, so that the usual identifiers take one aligned move each.
	agiStart, aiiStart headStart
	agiRest, aiiRest   headRest
	long               string // the AGI's, then the AII's
}

type (
	headStart [maxSmall]byte
	headRest  [tlvHeader + maxInline - maxSmall]byte
)

func (t *tlv) splitHead() (headStart, headRest) {
	return headStart(t.head[:]), headRest(t.head[maxSmall:])
}

func joinHead(start headStart, rest headRest) (t tlv) {
	copy(t.head[:], start[:])
	copy(t.head[maxSmall:], rest[:])
	return t
}

// NewEndpoint returns the endpoint of g and a. It turns every null AGI or AII
// into the zero value, and an AII of a known kind into its view's encoding.
func NewEndpoint(g AGI, a AII) (e Endpoint) {
	e.set(&g, &a)
	return e
}

// set fills a zero e.
func (e *Endpoint) set(g *AGI, a *AII) {
	if g.group.size() <= maxSmall && a.id.hasOneEncoding() {
		e.aiiStart = headStart(a.id.head[:])
		if !g.group.isNullAGI() {
			e.agiStart = headStart(g.group.head[:])
		}
		return
	}
	agi, id := g.normalized().group, a.normalized().id
	e.agiStart, e.agiRest = agi.splitHead()
	e.aiiStart, e.aiiRest = id.splitHead()
	e.long = agi.long + id.long
}

// hasOneEncoding is true of a Type 1 and a whole Type 2, which need no normalising.
func (t *tlv) hasOneEncoding() bool {
	return t.typ() == codeType2 && t.len() == type2Len || t.len() == type1Len
}

func (g AGI) normalized() AGI {
	if g.IsNull() {
		return AGI{}
	}
	return g
}

func (a AII) normalized() AII {
	if a.id.hasOneEncoding() {
		return a
	}
	if a.IsNull() {
		return AII{}
	}
	return a.canonical()
}

// equalNormalized reports whether a and b are equal once normalised.
func equalNormalized(a, b *AII) bool {
	if a.id.hasOneEncoding() && b.id.hasOneEncoding() {
		return a.id.head == b.id.head
	}
	return a.normalized() == b.normalized()
}

// AGI returns the normalised AGI.
func (e Endpoint) AGI() AGI {
	t := joinHead(e.agiStart, e.agiRest)
	if t.isLong() {
		t.long = e.long[:t.len()]
	}
	return AGI{group: t}
}

// AII returns the normalised AII.
func (e Endpoint) AII() AII {
	t := joinHead(e.aiiStart, e.aiiRest)
	if t.isLong() {
		t.long = e.long[len(e.long)-t.len():]
	}
	return AII{t}
}

// Source returns the endpoint of the AGI and the SAII.
func (f GIDFEC) Source() Endpoint { return NewEndpoint(f.AGI, f.SAII) }

// Target returns the endpoint of the AGI and the TAII.
func (f GIDFEC) Target() Endpoint { return NewEndpoint(f.AGI, f.TAII) }

// Forwarders maps a PE's local endpoints to whatever serves them.
type Forwarders[V any] map[Endpoint]V

// Resolve returns the forwarder of f's target. If there is none, or f is a group
// wildcard, the error is [ErrUnknownTAI]: answer with a Label Release that
// echoes f (RFC 8077 6.2.3), unless the target has this PE's own prefix, when
// RFC 7267 4.1 has the mapping kept.
func (m Forwarders[V]) Resolve(f GIDFEC) (v V, err error) { return m.resolve(&f) }

// resolve takes a pointer: Resolve then inlines, and callers copy f once, not twice.
func (m Forwarders[V]) resolve(f *GIDFEC) (v V, err error) {
	var target Endpoint
	target.set(&f.AGI, &f.TAII)
	if v, ok := m[target]; ok && !f.GroupWildcard {
		return v, nil
	}
	return v, f.unknownTarget()
}

func (f *GIDFEC) unknownTarget() error {
	if f.GroupWildcard {
		return &Error{Err: ErrUnknownTAI, Field: "TAII", Offset: noOffset, Detail: "a group wildcard has none"}
	}
	detail := "no forwarder has agi=" + f.AGI.String() + " aii=" + f.TAII.String()
	return &Error{Err: ErrUnknownTAI, Field: "TAII", Offset: noOffset, Detail: detail}
}

func (e Endpoint) appendText(b []byte) []byte {
	b = append(b, "agi="...)
	b = e.AGI().appendText(b)
	b = append(b, " aii="...)
	return e.AII().appendText(b)
}

// String returns text such as "agi=65000:100 aii=192.0.2.1".
func (e Endpoint) String() string { return string(e.appendText(make([]byte, 0, lineBufSize))) }

// Equal is ==, for packages such as go-cmp.
func (e Endpoint) Equal(f Endpoint) bool { return e == f }

// IsZero reports whether e is the zero value, whose AGI and AII are both null.
func (e Endpoint) IsZero() bool { return e == Endpoint{} }

// AppendText appends the text of String to b. It never fails.
func (e Endpoint) AppendText(b []byte) ([]byte, error) { return e.appendText(b), nil }

// MarshalText returns what AppendText appends.
func (e Endpoint) MarshalText() ([]byte, error) {
	return cloneResult(e.AppendText(make([]byte, 0, lineBufSize)))
}

// UnmarshalText reads the text of String, and normalises as [NewEndpoint] does.
func (e *Endpoint) UnmarshalText(b []byte) error {
	s := scanner[[]byte]{scan.NewUnlimited(b)} // two identifiers may pass maxText
	s.ExpectWord("AGI", "agi=")
	g := s.agiWord()
	s.Key("AII", "aii=")
	v, err := finish(&s, "endpoint", NewEndpoint(g, s.aiiWord()))
	return store(e, v, err)
}

// UnmarshalJSON reads a string as UnmarshalText does. It reads {}, which the
// first release wrote for every Endpoint, as the zero value.
func (e *Endpoint) UnmarshalJSON(b []byte) error {
	var text string
	switch bare := bytes.Join(bytes.Fields(b), nil); {
	case string(bare) == "null":
		return nil
	case string(bare) == "{}":
		*e = Endpoint{}
		return nil
	case json.Unmarshal(b, &text) != nil:
		detail := "expected a JSON string but found " + scan.Quote(b)
		return &Error{Err: ErrSyntax, Field: "endpoint", Offset: noOffset, Detail: detail}
	}
	return e.UnmarshalText([]byte(text))
}
