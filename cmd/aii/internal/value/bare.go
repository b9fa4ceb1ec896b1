package value

import (
	"bytes"
	"errors"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/text"
	"github.com/aii/aii/internal/ldp"
)

// This file reads the parts of an LDP PDU that people copy without the rest, such as from Wireshark's
// packet details.

// bareFormat returns LDPMessage or FECTLV if b starts with the type of one and a length that covers
// the rest of b, and b is not a valid AII. Otherwise it returns nil.
func bareFormat(b []byte) *Format {
	// A Notification starts with the same two octets as a PDU, and a Hello starts with the same two as
	// a FEC TLV. Each of those messages is recognised by its mandatory first TLV, which has a fixed
	// length (RFC 5036 3.5.1 and 3.5.2).
	const hello, statusSize, helloParameters, helloSize = 0x0100, 10, 0x0400, 4
	outer, first := frameAt(b, 0), frameAt(b, ldp.MessageHeaderSize)
	startsWith := func(tlvType uint16, size int) bool {
		return first.TLVType() == tlvType && first.End-first.Body() == size && first.End <= len(b)
	}
	if outer.End != len(b) || new(aii.AII).UnmarshalBinary(b) == nil {
		return nil
	}
	isHello := startsWith(helloParameters, helloSize) && len(Elements(b, FrameHeaderSize)) == 0
	switch code := outer.Code; {
	case code == ldp.FECTLV && !isHello:
		return FECTLV
	case len(b) < ldp.MessageHeaderSize:
		return nil
	case code == uint16(aii.Notification) && startsWith(ldp.StatusTLV, statusSize), code == hello:
		return LDPMessage
	case 0x0200 <= code && code <= 0x0202, code == 0x0300, code == 0x0301, 0x0400 <= code && code <= 0x0404:
		return LDPMessage // Initialization, KeepAlive, Capability, and the address and label messages
	}
	return nil
}

// FECTLV reads the octets as exactly one FEC TLV.
func (r *Reader) FECTLV() {
	// The library checks a FEC TLV only as part of a message.
	header := be.AppendUint16(nil, uint16(aii.LabelMapping))
	header = be.AppendUint16(header, uint16(ldp.MessageHeaderSize-FrameHeaderSize+len(r.Octets)))
	err := new(aii.Message).UnmarshalBinary(slices.Concat(header, make([]byte, 4), r.Octets))
	items := Elements(r.Octets, FrameHeaderSize)
	isOther := errors.Is(err, aii.ErrNotPseudowire)
	switch {
	case isOther && len(items) > 0:
		r.malformed("FEC TLV", items[0].At, followsAnother)
	case err != nil && !isOther:
		fault := Locate(err, -ldp.MessageHeaderSize)
		fault.Offset = max(fault.Offset, 0)
		r.Fault(fault)
	}
	if len(items) > 0 {
		r.Record(&Record{Octets: r.Octets, End: len(r.Octets), Items: items, IsFECTLV: true})
	}
}

// PDUSize is the text.SizeFunc for LDP PDUs and BGP messages.
func PDUSize(b []byte) int {
	startsLike := func(prefix string) bool { return bytes.HasPrefix([]byte(prefix), b[:min(len(b), len(prefix))]) }
	isLDP, isBGP := startsLike("\x00\x01"), startsLike(marker)
	switch {
	case isLDP && len(b) < FrameHeaderSize, isBGP && len(b) < BGPHeaderSize:
		return text.NeedMore
	case isLDP && frameAt(b, 0).End >= ldp.PDUHeaderSize:
		return frameAt(b, 0).End
	case isBGP && be.Uint16(b[markerSize:]) >= BGPHeaderSize:
		return int(be.Uint16(b[markerSize:]))
	}
	return text.NoMessage
}
