package main

import (
	"encoding/binary"
	"fmt"
	"iter"
	"net/netip"

	"github.com/aii/aii"
)

// PDUs, messages and TLVs all start with two octets of version or type and two
// of length (RFC 5036 3.1, 3.3 and 3.5). Offsets here count from the start of
// the line, and a slice is cut at its end only, so that it cannot see its neighbour.

var be = binary.BigEndian

const (
	ldpVersion  = 1
	frameHeader = 4
	ldpIDSize   = 6
	msgIDSize   = 4

	tlvFEC       = 0x0100
	tlvLabel     = 0x0200
	tlvStatus    = 0x0300
	tlvPWStatus  = 0x096A
	tlvParams    = 0x096B
	tlvPWGroupID = 0x096C
)

// messageNames has the messages that may carry a FEC TLV. Others are skipped
// whole, as a vendor's need not consist of TLVs.
var messageNames = map[uint16]string{
	0x0001: "Notification",
	0x0301: "Address Withdraw",
	0x0400: "Label Mapping",
	0x0401: "Label Request",
	0x0402: "Label Withdraw",
	0x0403: "Label Release",
	0x0404: "Label Abort Request",
}

type frame struct {
	code    uint16 // the version, or the type with its flags
	at, end int
}

func (f frame) body() int { return f.at + frameHeader }

func (f frame) tlvType() uint16 { return f.code & 0x3fff }

func malformed(field string, at int, detail string) error {
	return &aii.Error{Err: aii.ErrMalformed, Field: field, Offset: at, Detail: detail}
}

// readFrame is the one place that follows a length. The body has at least least octets.
func readFrame(b []byte, at, least int, name, container string) (frame, error) {
	if len(b)-at < frameHeader {
		return frame{}, malformed(name, at, "its header runs past the end of the "+container)
	}
	length := int(be.Uint16(b[at+2:]))
	f := frame{be.Uint16(b[at:]), at, at + frameHeader + length}
	switch {
	case f.end > len(b):
		return frame{}, malformed(name, at, fmt.Sprintf("its length is %d, but only %d remain of the %s", length, len(b)-f.body(), container))
	case length < least:
		return frame{}, malformed(name, at, fmt.Sprintf("its length is %d, but it takes at least %d", length, least))
	}
	return f, nil
}

// pseudowireMessages walks the PDUs in b[from:], and yields each message that has a
// pseudowire FEC. After an error it goes on wherever a length allows.
func pseudowireMessages(b []byte, from int) iter.Seq2[*message, error] {
	return func(yield func(*message, error) bool) {
		for at := from; at < len(b); {
			pdu, err := readFrame(b, at, ldpIDSize, "LDP PDU", "input; it may be cut by a TCP segment boundary")
			if len(b)-at >= 2 && be.Uint16(b[at:]) != ldpVersion {
				err = malformed("LDP PDU", at, fmt.Sprintf("its version is %d, not 1", be.Uint16(b[at:])))
			}
			if err != nil {
				yield(nil, err)
				return
			}
			if !walkPDU(b[:pdu.end], pdu.body(), yield) {
				return
			}
			at = pdu.end
		}
	}
}

func walkPDU(b []byte, at int, yield func(*message, error) bool) bool {
	sender := fmt.Sprintf("%v:%d", netip.AddrFrom4([4]byte(b[at:])), be.Uint16(b[at+4:]))
	for at += ldpIDSize; at < len(b); {
		f, err := readFrame(b, at, msgIDSize, "message", "PDU")
		if err != nil {
			return yield(nil, err)
		}
		at = f.end
		name, ok := messageNames[f.code&0x7fff]
		if !ok {
			continue
		}
		id := be.Uint32(b[f.body():])
		m := &message{frame: f, context: context{Message: name, MessageID: &id, Sender: sender}}
		if err := m.read(b[:f.end]); (err != nil || len(m.elements) > 0) && !yield(m, err) {
			return false
		}
	}
	return true
}
