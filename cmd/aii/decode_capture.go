package main

import (
	"io"

	"github.com/aii/aii/cmd/aii/internal/capture"
)

// captureFiles reads consecutive capture files with one reader, because a TCP stream may continue from
// one file into the next.
type captureFiles struct {
	reader  capture.Reader
	reports []*report
}

func (c *captureFiles) readCapture(contents io.Reader, r *report, sink capture.Sink) {
	r.unit = "frame"
	c.reports = append(c.reports, r)
	c.reader.Read(contents, sink)
}

// close closes the streams that the captures so far have left open, and reports any loss.
func (c *captureFiles) close() {
	c.reader.Close()
	for _, r := range c.reports {
		r.Summarize()
	}
	c.reports = nil
}
