package main

import (
	"io"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/cmd/aii/internal/show"
)

// Malformed reports an error in the octets of line or frame n, and points at it.
func (r *report) Malformed(n int, octets []byte, err *aii.Error) {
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
		r.Summarize()
	}
	c.reports = nil
}
