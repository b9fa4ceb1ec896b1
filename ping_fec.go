package aii

import (
	"fmt"
	"net/netip"
)

// The pseudowire sub-TLVs of LSP ping's Target FEC Stack, with sizes in octets:
//
//	+----------+--------+---------+---------+-------+---------+---------+
//	| 10 or 24 | length | sender  | remote  | PW ID | PW type | padding |   FEC 128; 9 has no sender
//	+----------+--------+---------+---------+-------+---------+---------+
//	     2         2      4 or 16   4 or 16     4        2         2
//
//	+----------+--------+---------+---------+---------+-----------------+---------+
//	| 11 or 25 | length | sender  | remote  | PW type | AGI, SAII, TAII | padding |   FEC 129
//	+----------+--------+---------+---------+---------+-----------------+---------+
//	     2         2      4 or 16   4 or 16      2                        0 to 3
//
// The length leaves out the padding, which ends each sub-TLV at a multiple of 4.

const (
	pingName   = "ping FEC"
	pwTypeSize = 2
)

// pingForm describes the layout of one of the five sub-TLVs.
type pingForm struct {
	code           uint16
	fecType        uint8
	sender, remote int // the sizes of the addresses
}

var pingForms = [...]pingForm{
	{code: 9, fecType: FECPWid, sender: 0, remote: 4},
	{code: 10, fecType: FECPWid, sender: 4, remote: 4},
	{code: 11, fecType: FECGeneralized, sender: 4, remote: 4},
	{code: 24, fecType: FECPWid, sender: 16, remote: 16},
	{code: 25, fecType: FECGeneralized, sender: 16, remote: 16},
}

// PingFEC names a signalled pseudowire in an LSP ping (RFC 8029 3.2). Its wire form is a
// sub-TLV of the Target FEC Stack TLV, with type 9, 10, 11, 24 or 25.
type PingFEC struct {
	// Sender and Remote are the addresses of the two ends of the LDP session. The
	// deprecated type 9 has no sender, so it can be decoded but not encoded.
	Sender netip.Addr `json:"sender,omitzero"`
	Remote netip.Addr `json:"remote"`
	// FEC is a FEC 128 or FEC 129. A ping has no C bit, group ID or interface parameters,
	// so AppendTo ignores them. String and Equal do not ignore them, so use [FEC.Key] to
	// compare pseudowires.
	FEC FEC `json:"fec"`
}

func padded(n int) int { return (n + 3) &^ 3 }

// form returns the layout in which to encode p, or an error if p cannot be encoded.
func (p *PingFEC) form() (pingForm, error) {
	bare := p.FEC.withoutParams()
	if !bare.isSinglePW() {
		return pingForm{}, invalid(pingName, `it names one pseudowire, which "`+bare.String()+`" does not`)
	}
	if _, err := bare.size(); err != nil {
		return pingForm{}, err
	}
	if p.Sender.Zone() != "" || p.Remote.Zone() != "" {
		return pingForm{}, invalid(pingName, noZones)
	}
	for _, f := range &pingForms {
		if f.fecType == bare.typ && f.sender > 0 && 8*f.sender == p.Sender.BitLen() && 8*f.remote == p.Remote.BitLen() {
			return f, nil
		}
	}
	return pingForm{}, invalid(pingName, "it needs a sender and a remote address of one family")
}

// AppendTo appends the sub-TLV and its padding to b, and returns the extended buffer. It
// returns an error wrapping [ErrInvalid] if FEC does not name exactly one pseudowire or
// cannot be encoded, if Sender and Remote are not both IPv4 or both IPv6, or if either has
// a zone.
func (p PingFEC) AppendTo(b []byte) ([]byte, error) {
	form, err := p.form()
	if err != nil {
		return b, err
	}
	at := len(b)
	b = appendFrame(b, form.code, 0)
	b = appendIP(b, p.Sender)
	b = appendIP(b, p.Remote)
	if form.fecType == FECPWid {
		b = be.AppendUint32(b, p.FEC.pwID)
	}
	b = be.AppendUint16(b, uint16(p.FEC.gid.PWType))
	if form.fecType == FECGeneralized {
		b = p.FEC.gid.identifiers().appendTo(b)
	}
	endFrame(b, at)
	return append(b, "\x00\x00\x00"[:padded(len(b)-at)-(len(b)-at)]...), nil
}

// AppendBinary implements [encoding.BinaryAppender]. It is the same as AppendTo.
func (p PingFEC) AppendBinary(b []byte) ([]byte, error) { return p.AppendTo(b) }

// MarshalBinary implements [encoding.BinaryMarshaler]. It returns the same encoding
// and errors as AppendTo.
func (p PingFEC) MarshalBinary() ([]byte, error) {
	return cloneResult(p.AppendTo(make([]byte, 0, wireBufSize)))
}

// pingSubTLV returns the sub-TLV at the start of b without its padding, and its size
// including the padding.
func pingSubTLV(field string, b []byte) (sub []byte, size int, err error) {
	end := frameEnd(b, 0)
	size = padded(end)
	if size > len(b) {
		return nil, 0, truncated(field, 0, size, len(b))
	}
	return b[:end], size, nil
}

func subTLVTypeError(field, types string, sub []byte) error {
	return wrongKind("sub-TLV type", 0, fmt.Sprintf("a %s has type %s, not %d", field, types, be.Uint16(sub)))
}

// Decode reads one sub-TLV from the start of b, and returns the number of octets read,
// including the padding. It returns an error wrapping [ErrMalformed] if the length is
// wrong for the sub-TLV's type. If the sub-TLV has another type, Decode returns its size
// and an error wrapping [ErrKind], so that the caller can skip it.
func (p *PingFEC) Decode(b []byte) (n int, err error) {
	sub, n, err := pingSubTLV(pingName, b)
	if err != nil {
		return 0, err
	}
	for _, form := range &pingForms {
		if form.code != be.Uint16(sub) {
			continue
		}
		if err := form.check(sub); err != nil {
			return 0, err
		}
		*p = form.read(sub[frameHeader:])
		return n, nil
	}
	return n, subTLVTypeError(pingName, "9, 10, 11, 24 or 25", sub)
}

func (f pingForm) check(sub []byte) error {
	length, fixed := len(sub)-frameHeader, f.sender+f.remote+pwTypeSize
	var cause string
	switch {
	// Some senders count the padding in the length of a FEC 128.
	case f.fecType == FECPWid && length != fixed+pwIDSize && length != padded(fixed+pwIDSize):
		cause = fmt.Sprintf("type %d has length %d, not %d", f.code, fixed+pwIDSize, length)
	case f.fecType == FECPWid:
		return nil
	case length < fixed:
		cause = fmt.Sprintf("%d leaves no room for two addresses and a PW type", length)
	case !isThreeTLVs(sub[frameHeader+fixed:]):
		return identifiersError(pingName, "length", sub, frameHeader+fixed)
	case length-fixed > maxInfoLen:
		cause = "the AGI, SAII and TAII take " + octets(length-fixed) + ", more than any FEC 129 has"
	default:
		return nil
	}
	return malformed(pingName+" length", 2, cause)
}

// read decodes the value of a sub-TLV that has passed check.
func (f pingForm) read(value []byte) (p PingFEC) {
	p.Sender, _ = netip.AddrFromSlice(value[:f.sender])
	p.Remote, _ = netip.AddrFromSlice(value[f.sender:][:f.remote])
	value = value[f.sender+f.remote:]
	p.FEC.typ = f.fecType
	if f.fecType == FECPWid {
		p.FEC.pwID, value = be.Uint32(value), value[pwIDSize:]
	} else {
		p.FEC.gid.identifiers().fill(value[pwTypeSize:])
	}
	_, p.FEC.gid.PWType = readPWType(value)
	return p
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler]. It is like Decode, but
// the input must be exactly one sub-TLV and its padding.
func (p *PingFEC) UnmarshalBinary(b []byte) error {
	var v PingFEC
	n, err := v.Decode(b)
	return store(p, v, rejectTrailing(pingName, b, n, err))
}

// String returns a description of p for logs, such as
// "sender=192.0.2.1 remote=192.0.2.2 fec128 ethernet group=0 id=100".
func (p PingFEC) String() string {
	b := make([]byte, 0, lineBufSize)
	if p.Sender.IsValid() {
		b = append(b, "sender="...)
		b = appendIPText(b, p.Sender)
		b = append(b, ' ')
	}
	b = append(b, "remote="...)
	b = appendIPText(b, p.Remote)
	b = append(b, ' ')
	return string(p.FEC.appendText(b))
}

// Equal reports whether p == q. It exists for packages such as go-cmp.
func (p PingFEC) Equal(q PingFEC) bool { return p == q }

// IsZero reports whether p is the zero value.
func (p PingFEC) IsZero() bool { return p == PingFEC{} }
