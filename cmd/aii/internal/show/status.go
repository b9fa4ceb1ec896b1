package show

import (
	"fmt"
	"io"
	"strings"

	"github.com/aii/aii/cmd/aii/internal/replay"
)

// Status writes the verdicts of "aii status", a session at a time, and then the counts.
type Status struct {
	Out         io.Writer
	WithHistory bool

	session *replay.Session
	line    []byte
}

// Session writes the line that the session's pseudowires stand under.
func (w *Status) Session(s *replay.Session) {
	w.session = s
	line := fmt.Sprintf("%v and %v: session %v", s.A, s.B, s.State)
	if s.State == replay.Up && s.Place.Frame != 0 {
		line += fmt.Sprint(" since ", s.Place)
	}
	switch {
	case s.Detail == "":
	case s.State == replay.Up:
		line += "; " + s.Detail
	default:
		line += ": " + s.Detail
	}
	if s.On != "" {
		line += "; this is the one on " + s.On
	}
	fmt.Fprintln(w.Out, line)
}

// Pseudowire writes one of the last session's.
func (w *Status) Pseudowire(p *replay.Pseudowire) {
	stateWidth := len(replay.Down.String())
	if w.session.Counts[replay.Unknown] > 0 {
		stateWidth = len(replay.Unknown.String())
	}
	detail := p.Detail
	if len(p.Path) > 0 {
		detail += "; path via " + strings.Join(p.Path, " > ")
	}
	if p.Ping != "" {
		detail += "; last ping: " + p.Ping
	}
	w.line = appendColumn(append(w.line[:0], "  "...), p.State.String(), stateWidth)
	w.line = appendColumn(w.line, p.FEC, w.session.FECWidth)
	w.line = append(append(w.line, detail...), '\n')
	w.Out.Write(w.line)
	if w.WithHistory {
		w.ladder(p)
	}
}

func appendColumn(b []byte, text string, width int) []byte {
	b = append(b, text...)
	for range max(width-len(text), 0) + 2 {
		b = append(b, ' ')
	}
	return b
}

const (
	ladderIndent = "        "
	leastRung    = 40
)

func (w *Status) ladder(p *replay.Pseudowire) {
	var places []string
	placeWidth, width := 0, leastRung
	for _, rung := range p.History {
		place := rung.Place.String()
		if !rung.Time.IsZero() {
			place = rung.Time.UTC().Format("15:04:05.000 ") + place
		}
		places = append(places, place)
		placeWidth = max(placeWidth, len(place))
		width = max(width, len(rung.Words)+8)
	}
	a, b := w.session.A.String(), w.session.B.String()
	fmt.Fprintf(w.Out, "%s%*s  %s %*s\n", ladderIndent, placeWidth, "", a, width+1-len(a), b)
	if p.EarlierSteps > 0 {
		fmt.Fprintf(w.Out, "%s%*s  (%d earlier events are not kept)\n", ladderIndent, placeWidth, "", p.EarlierSteps)
	}
	for i, rung := range p.History {
		fmt.Fprintf(w.Out, "%s%-*s  |%s|\n", ladderIndent, placeWidth, places[i], arrow(&rung, width))
	}
	fmt.Fprintf(w.Out, "%s%s\n", ladderIndent, downsText(p.Downs))
}

func arrow(rung *replay.Rung, width int) string {
	rest := width - len(rung.Words) - 5
	switch rung.From {
	case replay.FromA:
		return "-- " + rung.Words + " " + strings.Repeat("-", rest) + ">"
	case replay.FromB:
		return "<" + strings.Repeat("-", rest) + " " + rung.Words + " --"
	}
	return "== " + rung.Words + " " + strings.Repeat("=", rest+1)
}

func downsText(n int) string {
	switch n {
	case 0:
		return "it was not seen to go down"
	case 1:
		return "it went down once"
	}
	return fmt.Sprint("it went down ", n, " times")
}

// End writes the counts of pseudowires, by state.
func (w *Status) End(counts [replay.Up + 1]int) {
	if counts[replay.Up] > 0 {
		fmt.Fprintln(w.Out, replay.Caveat)
	}
	line := fmt.Sprintf("%d up, %d down", counts[replay.Up], counts[replay.Down])
	if n := counts[replay.Unknown]; n > 0 {
		line += fmt.Sprintf(", %d unknown", n)
	}
	fmt.Fprintln(w.Out, line)
}
