package jsonline

import (
	"io"
	"strings"

	"github.com/aii/aii/cmd/aii/internal/replay"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// Status writes the verdicts of "aii status": a line for each session, and one for each of its pseudowires.
type Status struct {
	Out         io.Writer
	WithHistory bool

	a, b, on   string
	saidCaveat bool
	line       []byte
}

// extras are the keys that few lines have. The others are written by hand, as for a mapping.
type extras struct {
	File         string   `json:"file,omitzero"`
	Path         []string `json:"path,omitzero"`
	Ping         string   `json:"ping,omitzero"`
	Note         string   `json:"note,omitzero"`
	Downs        *int     `json:"went_down,omitzero"`
	EarlierSteps int      `json:"earlier_events,omitzero"`
	History      []rung   `json:"history,omitzero"`
}

type rung struct {
	File  string `json:"file,omitzero"`
	Frame int    `json:"frame"`
	Time  string `json:"time,omitzero"`
	From  string `json:"from,omitzero"`
	Event string `json:"event"`
}

func (w *Status) begin(typ, fec string, v *replay.Verdict) []byte {
	b := appendType(w.line[:0], typ)
	b = appendPlain(b, "a", w.a)
	b = appendPlain(b, "b", w.b)
	b = appendPlain(b, "on", w.on)
	b = appendPlain(b, "state", v.State.String())
	b = appendPlain(b, "fec", fec)
	b = appendPlain(b, "cause", string(v.Cause))
	var by []string
	for _, addr := range v.By {
		by = append(by, addr.String())
	}
	b = appendPlain(b, "by", strings.Join(by, ","))
	b = appendFrame(b, v.Place.Frame)
	return appendPlain(b, "detail", quotesEscaper.Replace(v.Detail))
}

// quotesEscaper is all that printable ASCII needs.
var quotesEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func (w *Status) finish(b []byte, e extras) {
	if e.File != "" || e.Path != nil || e.Ping != "" || e.Note != "" || e.Downs != nil {
		b = appendMembers(b, e)
	}
	w.line = append(b, "}\n"...)
	w.Out.Write(w.line)
}

// Session writes its line.
func (w *Status) Session(s *replay.Session) {
	w.a, w.b, w.on = s.A.String(), s.B.String(), quotesEscaper.Replace(s.On)
	w.finish(w.begin("session", "", &s.Verdict), extras{File: s.Place.File})
}

// Pseudowire writes one of the last session's.
func (w *Status) Pseudowire(p *replay.Pseudowire) {
	b := w.begin("pseudowire", p.FEC, &p.Verdict)
	b = appendEnd(b, "a_label", "a_mtu", "a_status", &p.A)
	b = appendEnd(b, "b_label", "b_mtu", "b_status", &p.B)
	e := extras{File: p.Place.File, Path: p.Path, Ping: p.Ping}
	if p.State == replay.Up && !w.saidCaveat {
		e.Note, w.saidCaveat = replay.Caveat, true
	}
	if w.WithHistory {
		e.Downs = &p.Downs
		e.EarlierSteps = p.EarlierSteps
		e.History = w.history(p)
	}
	w.finish(b, e)
}

func appendEnd(b []byte, labelKey, mtuKey, statusKey string, e *replay.End) []byte {
	if !e.IsMapped {
		return b
	}
	mtu := uint32(e.MTU)
	b = appendNumber(b, labelKey, &e.Label)
	b = appendNumber(b, mtuKey, when(mtu != 0, &mtu))
	return appendText(b, statusKey, e.Status)
}

func (w *Status) history(p *replay.Pseudowire) (rungs []rung) {
	senders := [...]string{replay.FromA: w.a, replay.FromB: w.b}
	for _, r := range p.History {
		rungs = append(rungs, rung{
			File:  r.Place.File,
			Frame: r.Place.Frame,
			Time:  originOf(value.Origin{Time: r.Time}).Time,
			From:  senders[r.From],
			Event: r.Words,
		})
	}
	return rungs
}

// End writes nothing, as the lines can be counted.
func (w *Status) End([replay.Up + 1]int) {}
