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

// PWidFEC is the PWid FEC element, or FEC 128 (RFC 8077 6.1). A decoded one
// encodes to exactly the octets that it came from.
type PWidFEC struct {
	ControlWord bool   `json:"control_word"`
	PWType      PWType `json:"pw_type"`
	// GroupWildcard stands for all pseudowires with this GroupID. Such an
	// element has no PWID and no Params, so they must be zero.
	GroupWildcard bool            `json:"group_wildcard"`
	GroupID       uint32          `json:"group_id"`
	PWID          uint32          `json:"pw_id"` // the RFC forbids 0, but it is carried
	Params        InterfaceParams `json:"params"`
}

func (f *PWidFEC) check() error {
	if f.GroupWildcard && (f.PWID != 0 || f.Params.size() != 0) {
		return invalid(pwidName, "a group wildcard cannot carry a PW ID or interface parameters")
	}
	return f.PWType.check()
}

// GIDFEC returns the FEC 129 element for the same pseudowire
// (draft-metz-aii-aggregate-00 section 2.1): a null AGI, and [ShortPrefixFromPWID]
// at both ends. A group wildcard stays one, and PW ID 0 is [ErrInvalid].
//
// FEC 129 has no place for GroupID and Params: send them in the [Message]'s.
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

// AppendTo appends the element to b. It is [ErrInvalid] if the PW type is, if
// Params takes over 251 octets, or if a group wildcard has a PWID or Params.
func (f PWidFEC) AppendTo(b []byte) ([]byte, error) { return f.appendTo(b) }

// AppendBinary is the same as AppendTo.
func (f PWidFEC) AppendBinary(b []byte) ([]byte, error) { return f.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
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

// size returns the size on the wire, or why f does not encode.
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

// Decode reads the element at the start of b and returns its size.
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

// UnmarshalBinary reads b, which must be exactly one element.
func (f *PWidFEC) UnmarshalBinary(b []byte) error {
	var v PWidFEC
	n, err := v.Decode(b)
	return store(f, v, rejectTrailing(pwidName, b, n, err))
}

// String returns text for logs, such as "fec128 ethernet cw group=0 id=42 mtu=1500".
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
