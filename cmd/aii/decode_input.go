package main

import (
	"fmt"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/cmd/aii/internal/show"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// input is one argument, file or standard input, while it is read.
type input struct {
	*decoder
	name                           string // "" for standard input
	isCapture, isOneLine, isNoFile bool

	packets, records, printed int
	payloads                  [capture.Ping + 1]int
}

// place names line or frame n, or with 0 the input as a whole.
func (in *input) place(n int) string {
	unit := "line"
	if in.isCapture {
		unit = "frame"
	}
	switch {
	case in.name == "" && n == 0:
		return "standard input"
	case in.name == "":
		return fmt.Sprint(unit, " ", n)
	case in.isOneLine || n == 0:
		return in.name
	}
	return fmt.Sprint(in.name, ", ", unit, " ", n)
}

// Lost, Note and Payload make input a capture.Sink. For hex, a frame is a line.

func (in *input) Lost(frame int, cause error) { in.reject(in.place(frame), cause) }

func (in *input) Note(frame int, text string) { in.say(in.place(frame), text) }

func (in *input) Payload(p capture.Payload) {
	var o value.Origin
	if in.payloads[p.Protocol]++; in.isCapture {
		o = value.Origin{Frame: p.Frame, Time: p.Time, Src: p.Src, Dst: p.Dst}
		if in.namesFiles {
			o.File = in.name
		}
	}
	r, before := in.reader(p.Frame, o, p.Octets), in.records+in.faults
	switch r.Cut = p.Cut; p.Protocol {
	case capture.LDP:
		r.PDUs(p.At)
	case capture.BGP:
		in.readBGP(&r, p)
	case capture.Ping:
		r.Ping(p.At)
	}
	if !in.isCapture && in.records+in.faults == before {
		in.nothingIn([...]string{capture.LDP: "LDP", capture.BGP: "BGP", capture.Ping: "LSP ping"}[p.Protocol])
	}
}

func (in *input) readBGP(r *value.Reader, p capture.Payload) {
	s := value.Session{Assumed: in.addPath}
	if p.Memo == nil {
		r.BGP(p.At, &s)
		return
	}
	s.Sender, s.Receiver = *p.Memo, *p.PeerMemo
	r.BGP(p.At, &s)
	*p.Memo = s.Sender
}

// reader returns one for the octets of a line or frame.
func (in *input) reader(n int, o value.Origin, octets []byte) value.Reader {
	return value.Reader{
		Octets: octets,
		Record: func(r *value.Record) { in.print(o, r) },
		Fault: func(err *aii.Error) {
			if in.Lost(n, err); !in.hasFailed {
				fmt.Fprintln(in.errs, show.Caret(octets, err.Offset))
			}
		},
	}
}

func (in *input) print(o value.Origin, r *value.Record) {
	switch in.records++; {
	case in.json != nil && len(r.Items) == 0 && (r.LDP == nil || !in.all):
		return
	case in.json != nil:
		in.json.Write(o, r)
	case in.isCapture && !in.verbose:
		show.Line(in.out, o, r)
	default:
		in.startTable()
		show.Table(in.out, o, r)
	}
	in.printed++
}

func (d *decoder) startTable() {
	if d.tables++; d.tables > 1 {
		fmt.Fprintln(d.out)
	}
}

// nothingIn stands in the place of a table, so that each line of hex has an answer.
func (in *input) nothingIn(what string) {
	if in.json == nil {
		in.startTable()
		fmt.Fprintln(in.out, what, "with no pseudowire FEC")
	}
}

func (in *input) tally() string {
	line := fmt.Sprintf("nothing about a pseudowire; frames: %d, LDP PDUs: %d, BGP messages: %d, LSP pings: %d",
		in.packets, in.payloads[capture.LDP], in.payloads[capture.BGP], in.payloads[capture.Ping])
	if in.records > 0 {
		line += fmt.Sprintf("; messages without a FEC or route, which show without --json: %d", in.records)
	}
	return line
}
