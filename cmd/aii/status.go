package main

import (
	"errors"
	"flag"
	"io"
	"os"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/cmd/aii/internal/jsonline"
	"github.com/aii/aii/cmd/aii/internal/replay"
	"github.com/aii/aii/cmd/aii/internal/show"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// replayer joins the parts: captures, to values, to a replay of their sessions.
type replayer struct {
	*console
	captureFiles
	network    *replay.Network
	requests   value.Requests
	namesFiles bool // as there are several
	captures   int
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
	r := &replayer{console: c, network: replay.New(*verbose), namesFiles: len(files) > 1}
	for _, name := range files {
		r.argument(name)
	}
	r.close()
	if r.captures == 0 {
		return nil
	}
	var w verdictWriter = &show.Status{Out: c.out, WithHistory: *verbose}
	if *asJSON {
		w = &jsonline.Status{Out: c.out, WithHistory: *verbose}
	}
	sessions := r.network.Sessions()
	if len(sessions) == 0 {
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

func (r *replayer) argument(name string) {
	if name == "-" {
		r.file("", r.in)
		return
	}
	f, err := os.Open(name)
	if err != nil {
		r.close()
		r.reject(name, errors.Unwrap(err))
		return
	}
	defer f.Close()
	r.file(name, f)
}

var errNoCapture = errors.New(
	`it is neither pcap nor pcapng; status needs whole sessions, so read hex with "aii decode"`)

func (r *replayer) file(name string, in io.Reader) {
	sink := newReplaySink(r, name)
	contents, isCapture, err := capture.Open(in)
	if err == nil && !isCapture {
		err = errNoCapture
	}
	if err != nil {
		r.close()
		sink.Lost(0, err)
		return
	}
	if r.namesFiles {
		sink.fileName = sink.place(0)
	}
	r.captures++
	r.readCapture(contents, sink.report, sink)
}

// replaySink is the capture.Sink of one file.
type replaySink struct {
	*report
	replayer *replayer
	fileName string

	// One reader serves each frame in turn, as a capture may have millions.
	values value.Reader
	from   capture.Origin
}

func newReplaySink(r *replayer, name string) *replaySink {
	s := &replaySink{report: &report{console: r.console, name: name}, replayer: r}
	s.values.Record = s.record
	s.values.Other = func(messageType uint16) { r.network.OtherMessage(&s.from, messageType) }
	s.values.Fault = func(err *aii.Error) {
		s.fault(s.from.Frame, s.values.Octets, err)
		r.network.Fault(&s.from)
	}
	return s
}

func (s *replaySink) Event(e capture.Event) {
	s.replayer.network.See(s.fileName, &e.Origin)
	s.replayer.network.Event(&e)
}

// Payload reads BGP too, for its errors, so that the exit status is decode's.
func (s *replaySink) Payload(p capture.Payload) {
	s.from = p.Origin
	network, o := s.replayer.network, &s.from
	network.See(s.fileName, o)
	if p.Protocol == capture.Hello {
		if hello, ok := value.ReadHello(p.Octets); ok {
			network.Hello(o, hello)
		}
		return
	}
	network.Sender(o, p.LDPID)
	s.values.Octets = p.Octets
	readPayload(&s.values, &p, false)
}

func (s *replaySink) record(r *value.Record) {
	o := &s.from
	switch {
	case r.LDP != nil:
		s.replayer.network.Message(o, &r.LDP.Message, r.Note == "")
	case r.Echo != nil:
		s.replayer.requests.Match(r, o.Src.Addr(), o.Dst.Addr())
		s.replayer.network.Ping(o, r)
	}
}

func (s *replaySink) End(e capture.Ending) {
	s.sumUp()
	if e.IsCut {
		s.replayer.network.Cut()
	}
}
