package value

import "github.com/aii/aii"

// EchoHeader is the size of what comes before an LSP ping's TLVs (RFC 8029 3).
const EchoHeader = 32

const (
	tlvTargetStack  = 1
	tlvReverseStack = 16 // RFC 6426 3.4.2
)

// Echo is the header of an LSP ping.
type Echo struct {
	IsReply    bool
	ReturnCode uint8
	Sequence   uint32
}

// Name returns the message's type.
func (e *Echo) Name() string {
	if e.IsReply {
		return "Echo Reply"
	}
	return "Echo Request"
}

func padded(f Frame) int { return f.At + (f.End-f.At+3)&^3 }

// Ping reads the LSP ping at Octets[at:].
func (r *Reader) Ping(at int) {
	const version, request, reply = 1, 1, 2
	b := r.Octets
	if len(b)-at < EchoHeader || be.Uint16(b[at:]) != version || b[at+4] != request && b[at+4] != reply {
		return // other traffic that has the port
	}
	ping := Record{Octets: b, At: at, End: len(b), Echo: &Echo{b[at+4] == reply, b[at+6], be.Uint32(b[at+12:])}}
	for at += EchoHeader; at < len(b); {
		tlv := frameAt(b, at)
		if tlv.End > len(b) {
			r.cutShort("ping TLV", at, tlv.overrun(b, "packet"))
			break
		}
		if at = padded(tlv); tlv.Code == tlvTargetStack || tlv.Code == tlvReverseStack {
			// A stack's length may leave out its last padding.
			ping.Items = append(ping.Items, r.stack(b[:min(at, len(b))], tlv.Body())...)
		}
	}
	if len(ping.Items) > 0 {
		r.Record(&ping)
	}
}

// Stack reads the octets as the sub-TLVs of a Target FEC Stack, with its header or without.
func (r *Reader) Stack() {
	at := 0
	if f := frameAt(r.Octets, 0); f.Code == tlvTargetStack && f.End == len(r.Octets) && f.End >= 20 { // too long for sub-TLV 1
		at = f.Body()
	}
	for _, it := range r.stack(r.Octets, at) {
		r.alone(it)
	}
}

// stack returns the pseudowires among the sub-TLVs in b[at:].
func (r *Reader) stack(b []byte, at int) (items []Item) {
	for ; at < len(b); at = padded(frameAt(b, at)) {
		it, err := PingFEC.decodeAt(b, at)
		if err != nil && err.Err == aii.ErrKind {
			it, err = StaticPW.decodeAt(b, at)
		}
		if err == nil {
			items = append(items, it)
		} else if err.Err != aii.ErrKind {
			r.Fault(err)
		}
	}
	return items
}
