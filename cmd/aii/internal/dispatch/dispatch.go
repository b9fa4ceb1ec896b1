// Package dispatch connects package capture to the packages that interpret what it finds.
//
// In go captures, or single payloads. Each payload goes to the value.Reader method for its
// protocol. For "aii status", the values and TCP's events then go to a replay.Network.
package dispatch

import (
	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// Payload has r read p according to p's protocol. The caller has set r.Octets to p.Octets.
func Payload(r *value.Reader, p *capture.Payload, assumesAddPath bool) {
	r.Cut = p.Cut
	switch {
	case p.Protocol == capture.LDP && p.IsLoose:
		r.Messages(p.At, p.LDPID)
	case p.Protocol == capture.LDP:
		r.PDUs(p.At)
	case p.Protocol == capture.Ping:
		r.Ping(p.At)
	case p.Protocol == capture.BGP && p.Memo == nil:
		r.BGP(p.At, &value.Session{Assumed: assumesAddPath})
	case p.Protocol == capture.BGP:
		s := value.Session{Assumed: assumesAddPath, Sender: *p.Memo, Receiver: *p.PeerMemo}
		r.BGP(p.At, &s)
		*p.Memo = s.Sender
	}
}
