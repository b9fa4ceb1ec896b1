package main

import (
	"errors"
	"flag"
	"io"
	"os"
	"slices"

	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/cmd/aii/internal/dispatch"
	"github.com/aii/aii/cmd/aii/internal/jsonline"
	"github.com/aii/aii/cmd/aii/internal/replay"
	"github.com/aii/aii/cmd/aii/internal/show"
)

var errTooManyConnections = errors.New("some sessions were not followed throughout, because the limit is " +
	capture.Limits + "; split the capture by host")

// verdictWriter writes the results of "aii status", as text or as JSON.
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
		c.printDiagnostic("status", "there is no LDP in the input but link hellos, which name no session")
	default:
		c.printDiagnostic("status", "there is no LDP in the input")
	}
	if slices.ContainsFunc(sessions, func(s *replay.Session) bool { return s.WasDropped }) {
		c.reject("status", errTooManyConnections)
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
	var inputs []dispatch.File
	var names []string
	for i, name := range files {
		if name == "-" && slices.Index(files, name) < i { // standard input can be read only once
			continue
		}
		input := dispatch.File{Name: name, Open: func() (io.ReadCloser, bool, error) { return openFile(name) }}
		fileReport := &report{console: c, name: name, unit: "frame"}
		if name == "-" {
			input.Open = func() (io.ReadCloser, bool, error) { return io.NopCloser(c.in), false, nil }
			fileReport.name = ""
		}
		input.Reporter = fileReport
		inputs, names = append(inputs, input), append(names, fileReport.location(0))
	}
	network := replay.New(names, keepsHistory)
	return network, dispatch.Replay(network, inputs)
}

func openFile(name string) (_ io.ReadCloser, canReopen bool, _ error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, false, errors.Unwrap(err)
	}
	info, err := f.Stat()
	return f, err == nil && info.Mode().IsRegular(), nil
}
