// Package dispatch connects package capture to the packages that interpret what it finds.
//
// Its input is captures or single payloads. It passes each payload to the value.Reader method for the
// payload's protocol. For "aii status", it then passes the decoded values and the TCP events to a
// replay.Network.
package dispatch

import (
	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// Payload decodes p with the method of r for p's protocol. The caller must have set r.Octets to
// p.Octets.
func Payload(r *value.Reader, p *capture.Payload, assumesAddPath bool) {
	r.IsTruncated = p.IsTruncated
	switch {
	case p.Protocol == capture.LDP && p.LacksHeader:
		r.Messages(p.At, p.LDPID)
	case p.Protocol == capture.LDP:
		r.PDUs(p.At)
	case p.Protocol == capture.Ping:
		r.Ping(p.At)
	case p.Protocol == capture.BGP && p.SinkState == nil:
		r.BGP(p.At, &value.Session{Assumed: assumesAddPath})
	case p.Protocol == capture.BGP:
		s := value.Session{Assumed: assumesAddPath, Sender: *p.SinkState, Receiver: *p.PeerSinkState}
		r.BGP(p.At, &s)
		*p.SinkState = s.Sender
	}
}
