package main

import (
	"errors"
	"flag"
	"io"
	"os"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/cmd/aii/internal/jsonline"
	"github.com/aii/aii/cmd/aii/internal/replay"
	"github.com/aii/aii/cmd/aii/internal/show"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// replayer joins the parts: captures, to values, to a replay of their sessions.
type replayer struct {
	network  *replay.Network
	requests value.Requests

	// One reader serves each payload in turn, as a capture may have millions.
	values  value.Reader
	payload capture.Payload
	report  *report // of the payload's file
}

// verdictWriter is text or JSON.
type verdictWriter interface {
	Session(*replay.Session)
	Pseudowire(*replay.Pseudowire)
	End(counts [replay.Up + 1]int)
}

func status(c *console, args []string) error {
	var flags flag.FlagSet
	verbose := flags.Bool("v", false, "")
	asJSON := flags.Bool("json", false, "")
	onlyDown := flags.Bool("down", false, "")
	files, err := parseFlags(&flags, args)
	if err != nil {
		return err
	}
	if len(files) == 0 {
		files = []string{"-"}
	}
	network, captures := replayFiles(c, files, *verbose)
	if captures == 0 {
		return nil
	}
	var w verdictWriter = &show.Status{Out: c.out, WithHistory: *verbose}
	if *asJSON {
		w = &jsonline.Status{Out: c.out, WithHistory: *verbose}
	}
	sessions := network.Sessions()
	switch {
	case len(sessions) > 0:
	case network.HasLinkHellos:
		c.say("status", "there is no LDP in the input but link hellos, which name no session")
	default:
		c.say("status", "there is no LDP in the input")
	}
	writeVerdicts(w, sessions, *onlyDown)
	return nil
}

func writeVerdicts(w verdictWriter, sessions []*replay.Session, onlyDown bool) {
	var counts [replay.Up + 1]int
	for _, s := range sessions {
		for state, n := range s.Counts {
			counts[state] += n
		}
		if onlyDown && s.State == replay.Up && !s.HasAnyNotUp() {
			continue
		}
		w.Session(s)
		for p := range s.Pseudowires() {
			if onlyDown && p.State == replay.Up {
				break
			}
			w.Pseudowire(p)
		}
	}
	w.End(counts)
}

func replayFiles(c *console, files []string, keepsHistory bool) (_ *replay.Network, captures int) {
	r := new(replayer)
	var inputs []capture.Input
	var reports []*report
	var names []string
	for i, name := range files {
		if name == "-" && slices.Index(files, name) < i { // two readers would share it out
			continue
		}
		input := capture.Input{Name: name, Open: func() (io.ReadCloser, bool, error) { return openFile(name) }}
		fileReport := &report{console: c, name: name, unit: "frame"}
		if name == "-" {
			input.Open = func() (io.ReadCloser, bool, error) { return io.NopCloser(c.in), false, nil }
			fileReport.name = ""
		}
		input.Sink = replaySink{fileReport, r}
		inputs, reports, names = append(inputs, input), append(reports, fileReport), append(names, fileReport.place(0))
	}
	r.network = replay.New(names, keepsHistory)
	r.values.Record = r.record
	r.values.Other = func(message []byte) { r.network.OtherMessage(&r.payload, message) }
	r.values.Fault = func(err *aii.Error) {
		r.report.fault(r.payload.Frame, r.values.Octets, err)
		r.network.Fault(&r.payload.Origin)
	}
	captures = capture.Merge(inputs)
	r.payload, r.values = capture.Payload{}, value.Reader{} // which hold on to a stream's octets
	for _, fileReport := range reports {
		fileReport.sumUp()
	}
	return r.network, captures
}

func openFile(name string) (_ io.ReadCloser, canReopen bool, _ error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, false, errors.Unwrap(err)
	}
	info, err := f.Stat()
	return f, err == nil && info.Mode().IsRegular(), nil
}

// replaySink is the capture.Sink of one file.
type replaySink struct {
	*report
	replayer *replayer
}

func (s replaySink) Event(e capture.Event) { s.replayer.network.Event(&e) }

func (s replaySink) End(capture.Ending) { s.sumUp() }

// Payload reads BGP too, for its errors, so that the exit status is decode's.
func (s replaySink) Payload(p capture.Payload) {
	r := s.replayer
	r.payload, r.report = p, s.report
	r.network.Payload(&r.payload)
	if p.Protocol == capture.Hello {
		if hello, ok := value.ReadHello(p.Octets); ok {
			r.network.Hello(&r.payload.Origin, hello)
		}
		return
	}
	r.values.Octets = p.Octets
	readPayload(&r.values, &r.payload, false)
}

func (r *replayer) record(record *value.Record) {
	p := &r.payload
	switch {
	case record.LDP != nil:
		r.network.Message(p, &record.LDP.Message, record.Note != "")
	case record.Echo != nil:
		r.requests.Match(record, p.Src.Addr(), p.Dst.Addr())
		r.network.Ping(&p.Origin, record)
	}
}
