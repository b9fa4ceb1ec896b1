package value

import (
	"errors"
	"fmt"
	"iter"
	"net/netip"
	"strconv"
	"strings"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/ldp"
)

// PDUs, messages and TLVs all start with two octets of version or type and two
// of length (RFC 5036 3.1, 3.3 and 3.5), as LSP ping's TLVs do. A slice is cut at
// its end only, so that offsets hold and it cannot see its neighbour.

// FrameHeader is the size of the version or type, together with the length.
const FrameHeader = 4

// LDP is a message about a pseudowire, or a Notification.
type LDP struct {
	Sender string // the PDU's LDP ID
	aii.Message
	HasParams bool // even an empty TLV, which the library drops
}

// Frame is where a PDU, message or TLV is.
type Frame struct {
	Code    uint16 // the version, or the type with its flags
	At, End int
}

// Body returns where the value starts.
func (f Frame) Body() int { return f.At + FrameHeader }

// TLVType returns the type without an LDP TLV's flags.
func (f Frame) TLVType() uint16 { return f.Code & 0x3fff }

// frameAt is the one place that follows such a length. The frame is whole if it ends within b.
func frameAt(b []byte, at int) Frame {
	if len(b)-at < FrameHeader {
		return Frame{At: at, End: at + FrameHeader}
	}
	return Frame{Code: be.Uint16(b[at:]), At: at, End: at + FrameHeader + int(be.Uint16(b[at+2:]))}
}

// overrun says how f passes the end of b, which is called container.
func (f Frame) overrun(b []byte, container string) string {
	if f.Body() > len(b) {
		return "its header runs past the end of the " + container
	}
	return fmt.Sprintf("its length is %d, but only %d remain of the %s", f.End-f.Body(), len(b)-f.Body(), container)
}

// TLVs returns the whole TLVs of the message at b[at], which ends where b does.
func TLVs(b []byte, at int) iter.Seq[Frame] {
	return func(yield func(Frame) bool) {
		for f := frameAt(b, at+ldp.MessageHeaderSize); f.End <= len(b); f = frameAt(b, f.End) {
			if !yield(f) {
				return
			}
		}
	}
}

// IsOnePDU reports whether b is exactly one LDP PDU.
func IsOnePDU(b []byte) bool { return frameAt(b, 0) == Frame{Code: ldp.Version, End: len(b)} }

// PDUs reads LDP PDUs from Octets[at] on. After an error it goes on wherever a length allows.
func (r *Reader) PDUs(at int) {
	for b := r.Octets; at < len(b); {
		switch pdu := frameAt(b, at); {
		case len(b)-at >= 2 && be.Uint16(b[at:]) != ldp.Version:
			r.malformed("LDP PDU", at, fmt.Sprintf("its version is %d, not 1", be.Uint16(b[at:])))
			return
		case pdu.End > len(b):
			r.pdu(pdu)
			const advice = "it may be cut by a TCP segment boundary, so decode the capture file itself"
			r.cutShort("LDP PDU", at, pdu.overrun(b, "input; "+advice))
			return
		case pdu.End < at+ldp.PDUHeaderSize:
			r.malformed("LDP PDU", at, fmt.Sprintf("its length is %d, but it takes at least 6", pdu.End-pdu.Body()))
			return
		default:
			r.pdu(pdu)
			at = pdu.End
		}
	}
}

// UnknownSender stands for the LDP ID of a message whose PDU's header was not captured.
const UnknownSender = "unknown"

// Messages reads LDP messages from Octets[at] on. They have lost their PDU's header, so the LDP ID may be nil.
func (r *Reader) Messages(at int, ldpID []byte) { r.messages(at, len(r.Octets), ldpID) }

// pdu reads the messages of a PDU that are whole.
func (r *Reader) pdu(pdu Frame) {
	if at := pdu.At + ldp.PDUHeaderSize; at <= len(r.Octets) {
		r.messages(at, pdu.End, r.Octets[pdu.Body():at])
	}
}

// messages reads those from at to end, which may be past the octets.
func (r *Reader) messages(at, end int, ldpID []byte) {
	b, sender := r.Octets[:min(end, len(r.Octets))], ""
	for at < len(b) {
		f := frameAt(b, at)
		if f.End > len(b) && len(b) < end {
			return
		}
		var m aii.Message
		_, err := m.Decode(b[at:])
		if err != nil && !errors.Is(err, aii.ErrNotPseudowire) {
			r.Fault(Locate(err, at))
		}
		if aii.StatusOf(err) == aii.StatusBadMessageLength {
			return
		}
		var items []Item
		switch {
		case err != nil:
			m, items = r.salvage(b[:f.End], at, err)
		case m.FEC.Type() != 0:
			items = []Item{ItemOf(m.FEC)}
		}
		switch {
		case err == nil || items != nil:
			if sender == "" {
				sender = senderText(ldpID)
			}
			r.ldp = LDP{Sender: sender, Message: m}
			r.record = Record{Octets: b, At: at, End: f.End, Items: items, LDP: &r.ldp}
			r.message(&r.record)
		case r.Other != nil && errors.Is(err, aii.ErrNotPseudowire):
			r.Other(b[at:f.End])
		}
		at = f.End
	}
}

func (r *Reader) message(record *Record) {
	for tlv := range TLVs(record.Octets[:record.End], record.At) {
		record.LDP.HasParams = record.LDP.HasParams || tlv.TLVType() == ldp.InterfaceParamsTLV
	}
	if err := record.LDP.Check(); err != nil {
		record.Note = err.Error()
	}
	r.Record(record)
}

func senderText(ldpID []byte) string {
	if ldpID == nil {
		return UnknownSender
	}
	text := netip.AddrFrom4([4]byte(ldpID)).AppendTo(make([]byte, 0, 24))
	text = append(text, ':')
	return string(strconv.AppendUint(text, uint64(be.Uint16(ldpID[4:])), 10))
}

// MAC returns the usual text of a MAC address.
func MAC(mac [6]byte) string { return strings.ReplaceAll(fmt.Sprintf("% x", mac), " ", ":") }
