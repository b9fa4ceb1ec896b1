package aii

import "fmt"

// A typed wildcard for pseudowires on the wire, with sizes in octets:
//
//	+------+--------------+----------+-----------------------+
//	| 0x05 | 0x80 or 0x81 | length 2 | reserved bit, PW type |
//	+------+--------------+----------+-----------------------+
//	   1          1            1                 2

const (
	typedName   = "typed wildcard"
	typedLenAt  = 2
	typedHeader = 3
	typedLen    = 2
)

// TypedWildcard is the FEC element that stands for all FEC 128 or all FEC 129 pseudowires
// of one PW type (RFC 6667). Its reserved bit is ignored when decoding, and is encoded as
// zero.
type TypedWildcard struct {
	FECType uint8  `json:"fec_type"` // FECPWid or FECGeneralized
	PWType  PWType `json:"pw_type"`  // PWTypeWildcard for all types
}

func notPWFEC(fecType uint8) string {
	return fmt.Sprintf("0x%02x is not a pseudowire's, 0x80 or 0x81", fecType)
}

// Matches reports whether w stands for the pseudowires that have the given FEC type and PW
// type.
func (w TypedWildcard) Matches(fecType uint8, t PWType) bool {
	return isPWFEC(fecType) && w.FECType == fecType && (w.PWType == PWTypeWildcard || w.PWType == t)
}

func (w TypedWildcard) check() error {
	if !isPWFEC(w.FECType) {
		return invalid("FEC type", notPWFEC(w.FECType))
	}
	return w.PWType.check()
}

// AppendTo appends the encoding of w to b, and returns the extended buffer. It returns an
// error wrapping [ErrInvalid] if FECType is neither [FECPWid] nor [FECGeneralized], or if
// PWType is above 0x7fff.
func (w TypedWildcard) AppendTo(b []byte) ([]byte, error) {
	if err := w.check(); err != nil {
		return b, err
	}
	b = append(b, FECTypedWildcard, w.FECType, typedLen)
	return be.AppendUint16(b, uint16(w.PWType)), nil
}

// AppendBinary implements [encoding.BinaryAppender]. It is the same as AppendTo.
func (w TypedWildcard) AppendBinary(b []byte) ([]byte, error) { return w.AppendTo(b) }

// MarshalBinary implements [encoding.BinaryMarshaler]. It returns the same encoding
// and errors as AppendTo.
func (w TypedWildcard) MarshalBinary() ([]byte, error) {
	return cloneResult(w.AppendTo(make([]byte, 0, wireBufSize)))
}

// Decode reads one typed wildcard from the start of b, and returns the number of octets
// read. It returns an error wrapping [ErrUnknownFEC] if b starts with another type of
// element or with a typed wildcard that is not for pseudowires, [ErrTruncated] if b ends
// before the element does, or [ErrMalformed] if the element's length is not 2.
func (w *TypedWildcard) Decode(b []byte) (n int, err error) {
	n, ok := elementEnd(b, FECTypedWildcard, typedLenAt, typedHeader)
	switch {
	case !ok:
		return 0, elementError(typedName, b, FECTypedWildcard, n)
	case !isPWFEC(b[1]):
		return 0, &Error{Err: ErrUnknownFEC, Field: "FEC type", Offset: 1, Detail: notPWFEC(b[1])}
	case n != typedHeader+typedLen:
		detail := fmt.Sprintf("a PW type takes 2 octets, not %d", b[typedLenAt])
		return 0, malformed(typedName+" length", typedLenAt, detail)
	}
	w.FECType = b[1]
	_, w.PWType = readPWType(b[typedHeader:])
	return n, nil
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler]. It is like Decode, but
// the input must be exactly one element.
func (w *TypedWildcard) UnmarshalBinary(b []byte) error {
	var v TypedWildcard
	n, err := v.Decode(b)
	return store(w, v, rejectTrailing(typedName, b, n, err))
}

// String returns a description of w for logs, such as "typed-wildcard fec129 ethernet".
func (w TypedWildcard) String() string { return string(w.appendText(make([]byte, 0, textBufSize))) }

func (w TypedWildcard) appendText(b []byte) []byte {
	b = append(b, "typed-wildcard "...)
	return appendFECTextHeader(b, w.FECType, false, w.PWType)
}
