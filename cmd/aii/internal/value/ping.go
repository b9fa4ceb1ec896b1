package value

import (
	"slices"

	"github.com/aii/aii"
)

// EchoHeaderSize is the size of the header that precedes an LSP ping's TLVs (RFC 8029 3).
const EchoHeaderSize = 32

const (
	tlvTargetStack  = 1
	tlvReverseStack = 16 // RFC 6426 3.4.2
)

// Ping reads the LSP ping at Octets[at:]. It produces a record even if the ping names no pseudowire,
// because a reply may belong to a request that did. It reports no errors in such a ping.
func (r *Reader) Ping(at int) {
	const version, request, reply = 1, 1, 2
	b := r.Octets
	if len(b)-at < EchoHeaderSize || be.Uint16(b[at:]) != version || b[at+4] != request && b[at+4] != reply {
		return // other traffic on the same port
	}
	ping := Record{Octets: b, At: at, End: len(b)}
	ping.Echo = &Echo{
		IsReply:    b[at+4] == reply,
		ReturnCode: b[at+6],
		Handle:     be.Uint32(b[at+8:]),
		Sequence:   be.Uint32(b[at+12:]),
	}
	at += EchoHeaderSize
	next, hasPseudowire := paddingRule(b, at), false
	for at < len(b) {
		tlv := frameAt(b, at)
		isStack := tlv.Code == tlvTargetStack || tlv.Code == tlvReverseStack
		stack := b[:min(next(tlv), len(b))] // a stack's length may exclude its final padding
		hasPseudowire = hasPseudowire || isStack && namesPseudowire(stack, tlv.Body())
		if tlv.End > len(b) {
			if hasPseudowire {
				r.truncated("ping TLV", at, tlv.overrun(b, "packet"))
			}
			break
		}
		if isStack && hasPseudowire {
			ping.Items = append(ping.Items, r.stack(stack, tlv.Body())...)
		}
		at = next(tlv)
	}
	r.Record(&ping)
}

func padded(f Frame) int { return f.At + (f.End-f.At+3)&^3 }

func unpadded(f Frame) int { return f.End }

// paddingRule returns the function that finds the next TLV in b[at:]. TLVs should be padded to four
// octets, but old Cisco software does not pad them.
func paddingRule(b []byte, at int) func(Frame) int {
	if !fills(b, at, padded) && fills(b, at, unpadded) {
		return unpadded
	}
	return padded
}

// fills reports whether complete TLVs fill b[at:] exactly, with only zeros as padding.
func fills(b []byte, at int, next func(Frame) int) bool {
	for at < len(b) {
		tlv := frameAt(b, at)
		at = next(tlv)
		isSet := func(octet byte) bool { return octet != 0 }
		if tlv.End > len(b) || at > len(b) || slices.ContainsFunc(b[tlv.End:at], isSet) {
			return false
		}
	}
	return true
}

// namesPseudowire reports whether any sub-TLV in b[at:], even an incomplete one, has the type of a
// pseudowire FEC.
func namesPseudowire(b []byte, at int) bool {
	for next := paddingRule(b, at); at < len(b); at = next(frameAt(b, at)) {
		switch frameAt(b, at).Code {
		case 9, 10, 11, 23, 24, 25:
			return true
		}
	}
	return false
}

// Stack reads the octets as the sub-TLVs of a Target FEC Stack, with or without the stack's header.
func (r *Reader) Stack() {
	const longerThanSubTLV1 = 20
	at := 0
	if f := frameAt(r.Octets, 0); f.Code == tlvTargetStack && f.End == len(r.Octets) && f.End >= longerThanSubTLV1 {
		at = f.Body()
	}
	for _, it := range r.stack(r.Octets, at) {
		r.recordItem(it)
	}
}

// stack returns the pseudowires among the sub-TLVs in b[at:].
func (r *Reader) stack(b []byte, at int) (items []Item) {
	for next := paddingRule(b, at); at < len(b); at = next(frameAt(b, at)) {
		it, err := pingItem(b, at, next(frameAt(b, at)))
		switch {
		case err == nil:
			items = append(items, it)
		case err.Err != aii.ErrKind:
			r.Fault(err)
		}
	}
	return items
}

// pingItem decodes the sub-TLV in b[at:end]. It adds any missing padding first, because the library
// requires it.
func pingItem(b []byte, at, end int) (Item, *aii.Error) {
	sub := b[at:min(end, len(b))]
	size := len(sub)
	if end <= len(b) {
		sub = append(slices.Clip(sub), make([]byte, -size&3)...)
	}
	it, err := PingFEC.decodeAt(sub, 0)
	if err != nil && err.Err == aii.ErrKind {
		it, err = StaticPW.decodeAt(sub, 0)
	}
	if err != nil {
		return it, Locate(err, at)
	}
	it.At, it.Size = at, size
	return it, nil
}
