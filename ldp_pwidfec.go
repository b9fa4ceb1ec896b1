package aii

import (
	"fmt"

	"github.com/aii/aii/internal/printer"
)

// A FEC 128 element on the wire, with sizes in octets:
//
//	+------+------------+----------------+----------+-------+----------------------+
//	| 0x80 | C, PW type | PW info length | group ID | PW ID | interface parameters |
//	+------+------------+----------------+----------+-------+----------------------+
//	   1         2              1             4         4
//	                                                <------- PW info length ------>

const (
	pwidName = "FEC 128 element"
	pwIDAt   = 8
	pwIDSize = 4
	paramsAt = pwIDAt + pwIDSize
)

// PWidFEC is the PWid FEC element, known as FEC 128 (RFC 8077 6.1). It names a pseudowire
// by a number that both PEs have configured. A decoded PWidFEC encodes to exactly the
// octets that it was decoded from.
type PWidFEC struct {
	// ControlWord is the C bit, with which the sender asks for a control word on each
	// packet.
	ControlWord bool `json:"control_word"`
	// PWType says what the pseudowire carries.
	PWType PWType `json:"pw_type"`
	// GroupWildcard makes the element stand for all pseudowires with this GroupID. If it
	// is set, PWID and Params must be zero.
	GroupWildcard bool `json:"group_wildcard"`
	// GroupID names a group of the sender's pseudowires, such as those on one port.
	GroupID uint32 `json:"group_id"`
	// PWID identifies the pseudowire, together with PWType. The RFC forbids 0, but this
	// package encodes and decodes it.
	PWID uint32 `json:"pw_id"`
	// Params holds the interface parameters, such as the MTU.
	Params InterfaceParams `json:"params"`
}

func (f *PWidFEC) check() error {
	if f.GroupWildcard && (f.PWID != 0 || f.Params.size() != 0) {
		return invalid(pwidName, "a group wildcard cannot carry a PW ID or interface parameters")
	}
	return f.PWType.check()
}

// GIDFEC converts f to the FEC 129 element for the same pseudowire
// (draft-metz-aii-aggregate-00 section 2.1). The result has a null AGI, and its SAII and
// TAII both come from [ShortPrefixFromPWID]. A group wildcard converts to a group
// wildcard. FEC 129 has no fields for GroupID and Params, so send those in the [Message]
// instead.
//
// GIDFEC returns an error wrapping [ErrInvalid] if PWType is above 0x7fff, if a group
// wildcard has a PWID or Params, or if any other element has PWID 0.
func (f PWidFEC) GIDFEC() (GIDFEC, error) {
	if err := f.check(); err != nil {
		return GIDFEC{}, err
	}
	g := GIDFEC{ControlWord: f.ControlWord, PWType: f.PWType, GroupWildcard: f.GroupWildcard}
	if !f.GroupWildcard {
		end, err := ShortPrefixFromPWID(f.PWID)
		if err != nil {
			return GIDFEC{}, err
		}
		g.SAII, g.TAII = end.aii(), end.aii()
	}
	return g, nil
}

// AppendTo appends the encoding of f to b, and returns the extended buffer. It returns an
// error wrapping [ErrInvalid] if PWType is above 0x7fff, if Params exceeds 251 octets, or
// if GroupWildcard is set and PWID or Params is non-zero.
func (f PWidFEC) AppendTo(b []byte) ([]byte, error) { return f.appendTo(b) }

// AppendBinary implements [encoding.BinaryAppender]. It is the same as AppendTo.
func (f PWidFEC) AppendBinary(b []byte) ([]byte, error) { return f.AppendTo(b) }

// MarshalBinary implements [encoding.BinaryMarshaler]. It returns the same encoding
// and errors as AppendTo.
func (f PWidFEC) MarshalBinary() ([]byte, error) {
	return cloneResult(f.AppendTo(make([]byte, 0, wireBufSize)))
}

func (f *PWidFEC) appendTo(b []byte) ([]byte, error) {
	size, err := f.size()
	if err != nil {
		return b, err
	}
	b = appendFECHeader(b, FECPWid, f.ControlWord, f.PWType, size-pwIDAt)
	b = be.AppendUint32(b, f.GroupID)
	if f.GroupWildcard {
		return b, nil
	}
	b = be.AppendUint32(b, f.PWID)
	return f.Params.subTLVs.appendValue(b), nil
}

// size returns the encoded size of f, or an error if f cannot be encoded.
func (f *PWidFEC) size() (int, error) {
	if err := f.check(); err != nil || f.GroupWildcard {
		return pwIDAt, err
	}
	infoLen := pwIDSize + f.Params.size()
	if infoLen > maxInfoLen {
		return 0, overLimit("PW info length", infoLen, maxInfoLen)
	}
	return pwIDAt + infoLen, nil
}

// Decode reads one FEC 128 element from the start of b, and returns the number of octets
// read. It returns an error wrapping [ErrUnknownFEC] if b starts with another type of
// element, [ErrTruncated] if b ends before the element does, or [ErrMalformed] if the PW
// ID and the parameters do not fill the element exactly.
func (f *PWidFEC) Decode(b []byte) (n int, err error) {
	n, ok := elementEnd(b, FECPWid, infoLenAt, pwIDAt)
	if !ok {
		return 0, elementError(pwidName, b, FECPWid, n)
	}
	element := b[:n]
	if pwIDAt < n && n < paramsAt {
		detail := fmt.Sprintf("%d is neither 0 nor enough for a PW ID", n-pwIDAt)
		return 0, malformed("PW info length", infoLenAt, detail)
	}
	if err := checkParams(element, paramsAt, ErrMalformed); err != nil {
		return 0, err
	}
	*f = PWidFEC{GroupWildcard: n == pwIDAt, GroupID: be.Uint32(element[fecHeader:])}
	f.ControlWord, f.PWType = readPWType(element[1:])
	if !f.GroupWildcard {
		f.PWID = be.Uint32(element[pwIDAt:])
		f.Params = paramsOf(element[paramsAt:])
	}
	return n, nil
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler]. It is like Decode, but
// the input must be exactly one element.
func (f *PWidFEC) UnmarshalBinary(b []byte) error {
	var v PWidFEC
	n, err := v.Decode(b)
	return store(f, v, rejectTrailing(pwidName, b, n, err))
}

// String returns a description of f for logs, such as "fec128 ethernet cw group=0 id=42 mtu=1500".
func (f PWidFEC) String() string { return string(f.appendText(make([]byte, 0, lineBufSize))) }

func (f PWidFEC) appendText(b []byte) []byte {
	b = appendFECTextHeader(b, FECPWid, f.ControlWord, f.PWType)
	b = printer.Number(b, " group=", f.GroupID)
	if f.GroupWildcard {
		return append(b, " group-wildcard"...)
	}
	b = printer.Number(b, " id=", f.PWID)
	return f.Params.appendAfterSpace(b)
}
