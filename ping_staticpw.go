package aii

import (
	"fmt"

	"github.com/aii/aii/internal/scan"
)

// The Static Pseudowire sub-TLV of LSP ping, with sizes in octets:
//
//	+---------+-----------+------------+--------------+--------------+
//	| type 23 | length 32 | service ID | source       | target       |
//	+---------+-----------+------------+--------------+--------------+
//	     2          2           8        12, a Type 2   12, a Type 2

const (
	staticName    = "static pseudowire"
	staticType    = 23
	serviceIDSize = 8
	staticLen     = serviceIDSize + 2*type2Len
)

// StaticPW names a statically configured pseudowire in an LSP ping (RFC 6426 2.3.2). Its
// wire form is a sub-TLV of the Target FEC Stack TLV, with type 23.
type StaticPW struct {
	AGI    AGI   `json:"agi"`    // the service ID: type 1 with 8 octets, or null
	Source Type2 `json:"source"` // the source end of the pseudowire
	Target Type2 `json:"target"` // the destination end
}

// AppendTo appends the sub-TLV to b, and returns the extended buffer. A null AGI is
// written as eight zero octets. It returns an error wrapping [ErrInvalid] if AGI is
// neither null nor of type 1 and length 8.
func (s StaticPW) AppendTo(b []byte) ([]byte, error) {
	id, ok := s.AGI.type1()
	if !ok && !s.AGI.IsNull() {
		return b, invalid("service ID", "it is an AGI of type 1 and length 8, or null, not "+scan.Quote(s.AGI.String()))
	}
	b = appendFrame(b, staticType, staticLen)
	b = append(b, id[:]...)
	b = s.Source.appendValue(b)
	return s.Target.appendValue(b), nil
}

// AppendBinary implements [encoding.BinaryAppender]. It is the same as AppendTo.
func (s StaticPW) AppendBinary(b []byte) ([]byte, error) { return s.AppendTo(b) }

// MarshalBinary implements [encoding.BinaryMarshaler]. It returns the same encoding
// and errors as AppendTo.
func (s StaticPW) MarshalBinary() ([]byte, error) {
	return cloneResult(s.AppendTo(make([]byte, 0, wireBufSize)))
}

// Decode reads one sub-TLV from the start of b, and returns the number of octets read. It
// returns an error wrapping [ErrMalformed] if the length is not 32. If the sub-TLV has
// another type, Decode returns its size, including the padding, and an error wrapping
// [ErrKind], so that the caller can skip it.
func (s *StaticPW) Decode(b []byte) (n int, err error) {
	sub, n, err := pingSubTLV(staticName, b)
	switch {
	case err != nil:
		return 0, err
	case be.Uint16(sub) != staticType:
		return n, subTLVTypeError(staticName, "23", sub)
	case len(sub) != frameHeader+staticLen:
		return 0, malformed(staticName+" length", 2, fmt.Sprintf("it is 32, not %d", len(sub)-frameHeader))
	}
	ids := sub[frameHeader+serviceIDSize:]
	*s = StaticPW{
		AGI:    agiOf([serviceIDSize]byte(sub[frameHeader:])),
		Source: readType2(ids),
		Target: readType2(ids[type2Len:]),
	}
	return n, nil
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler]. It is like Decode, but
// the input must be exactly one sub-TLV.
func (s *StaticPW) UnmarshalBinary(b []byte) error {
	var v StaticPW
	n, err := v.Decode(b)
	return store(s, v, rejectTrailing(staticName, b, n, err))
}

// String returns a description of s for logs, such as
// "static agi=65000:100 source=64496:192.0.2.1:101 target=64497:192.0.2.2:102".
func (s StaticPW) String() string {
	b := s.AGI.appendText(append(make([]byte, 0, lineBufSize), "static agi="...))
	b = append(b, " source="...)
	b = s.Source.appendText(b)
	return string(s.Target.appendText(append(b, " target="...)))
}
