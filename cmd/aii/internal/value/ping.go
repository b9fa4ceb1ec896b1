package value

import (
	"slices"

	"github.com/aii/aii"
)

// EchoHeader is the size of what comes before an LSP ping's TLVs (RFC 8029 3).
const EchoHeader = 32

const (
	tlvTargetStack  = 1
	tlvReverseStack = 16 // RFC 6426 3.4.2
)

// Ping reads the LSP ping at Octets[at:]. It passes on one that has no pseudowire
// too, as a reply may be about one all the same, but reports no fault in it.
func (r *Reader) Ping(at int) {
	const version, request, reply = 1, 1, 2
	b := r.Octets
	if len(b)-at < EchoHeader || be.Uint16(b[at:]) != version || b[at+4] != request && b[at+4] != reply {
		return // other traffic that has the port
	}
	ping := Record{Octets: b, At: at, End: len(b)}
	ping.Echo = &Echo{
		IsReply:    b[at+4] == reply,
		ReturnCode: b[at+6],
		Handle:     be.Uint32(b[at+8:]),
		Sequence:   be.Uint32(b[at+12:]),
	}
	at += EchoHeader
	next, hasPseudowire := stepOf(b, at), false
	for at < len(b) {
		tlv := frameAt(b, at)
		isStack := tlv.Code == tlvTargetStack || tlv.Code == tlvReverseStack
		stack := b[:min(next(tlv), len(b))] // a stack's length may leave out its last padding
		hasPseudowire = hasPseudowire || isStack && namesPseudowire(stack, tlv.Body())
		if tlv.End > len(b) {
			if hasPseudowire {
				r.cutShort("ping TLV", at, tlv.overrun(b, "packet"))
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

// stepOf returns how to get from one TLV in b[at:] to the next. Old Cisco software does not pad them.
func stepOf(b []byte, at int) func(Frame) int {
	if !fills(b, at, padded) && fills(b, at, unpadded) {
		return unpadded
	}
	return padded
}

// fills reports whether whole TLVs fill b[at:], with only zeros for padding.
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

// namesPseudowire reports whether a sub-TLV in b[at:] has the type of a pseudowire's, whole or not.
func namesPseudowire(b []byte, at int) bool {
	for next := stepOf(b, at); at < len(b); at = next(frameAt(b, at)) {
		switch frameAt(b, at).Code {
		case 9, 10, 11, 23, 24, 25:
			return true
		}
	}
	return false
}

// Stack reads the octets as the sub-TLVs of a Target FEC Stack, with its header or without.
func (r *Reader) Stack() {
	const longerThanSubTLV1 = 20
	at := 0
	if f := frameAt(r.Octets, 0); f.Code == tlvTargetStack && f.End == len(r.Octets) && f.End >= longerThanSubTLV1 {
		at = f.Body()
	}
	for _, it := range r.stack(r.Octets, at) {
		r.alone(it)
	}
}

// stack returns the pseudowires among the sub-TLVs in b[at:].
func (r *Reader) stack(b []byte, at int) (items []Item) {
	for next := stepOf(b, at); at < len(b); at = next(frameAt(b, at)) {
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

// pingItem reads the sub-TLV in b[at:end], and gives it the padding that it may lack.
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
