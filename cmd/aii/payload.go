package main

import (
	"io"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/cmd/aii/internal/show"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// readPayload has r, whose octets are p's, read them as what they are.
func readPayload(r *value.Reader, p *capture.Payload, assumesAddPath bool) {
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

// fault reports an error in the octets of line or frame n, and points at it.
func (r *report) fault(n int, octets []byte, err *aii.Error) {
	r.Lost(n, err)
	if r.errors <= maxSaid {
		r.explain(show.Caret(octets, err.Offset))
	}
}

// captureFiles reads decode's captures in a row, as one may go on in the next.
type captureFiles struct {
	reader  capture.Reader
	reports []*report
}

func (c *captureFiles) readCapture(contents io.Reader, r *report, sink capture.Sink) {
	r.unit = "frame"
	c.reports = append(c.reports, r)
	c.reader.Read(contents, sink)
}

// close reports what the captures so far have left open.
func (c *captureFiles) close() {
	c.reader.Close()
	for _, r := range c.reports {
		r.sumUp()
	}
	c.reports = nil
}
