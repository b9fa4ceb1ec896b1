package replay

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aii/aii"
)

// sides returns A's and then B's.
func (r *Session) sides() [2]int { return [2]int{r.sideOfA, 1 - r.sideOfA} }

func (r *Session) name(side int) string { return r.from.lsrIDs[side].String() }

func (r *Session) frame(serial int) Place { return r.from.frame(serial) }

func (r *Session) fecText(pw *pseudowire) string { return pw.text(r.sideOfA) }

func (pw *pseudowire) typeAt(side int) aii.PWType {
	if e := &pw.ends[side]; e.isMapped() && e.PWType != aii.PWTypeWildcard {
		return e.PWType
	}
	return pw.pwType
}

// text returns the FEC as the side advertises it.
func (pw *pseudowire) text(side int) string {
	t := pw.typeAt(side)
	if pw.is128() {
		return "fec128 " + t.String() + " id=" + strconv.FormatUint(uint64(pw.pwID), 10)
	}
	g, _ := pw.fec().Generalized()
	g.PWType = t
	if side == 1 {
		g = g.Reverse()
	}
	return g.String()
}

func (r *Session) describe(j *judged) *Pseudowire {
	sides := r.sides()
	p := &Pseudowire{
		FEC:          r.fecText(j.pseudowire),
		Verdict:      Verdict{State: j.state, Cause: j.cause},
		A:            j.ends[sides[0]].report(),
		B:            j.ends[sides[1]].report(),
		Path:         r.path(j.pseudowire),
		Ping:         r.from.pingText(j.pseudowire),
		Downs:        j.downs,
		History:      r.history(j.pseudowire),
		EarlierSteps: j.dropped,
	}
	for _, side := range sides {
		if j.by[side] {
			p.By = append(p.By, r.from.lsrIDs[side])
		}
	}
	switch {
	case j.cause == SessionDown:
		p.By = r.By
		p.Place = r.Place
		p.Detail = "session down: " + r.from.endingText(&r.from.current.ending)
		p.A, p.B = End{}, End{}
	case j.state == Unknown:
		p.Detail = joinClauses(r.seenText(j), r.doubtText(), captureAgain)
	default:
		detail, at := r.causeText(j)
		p.Place = r.frame(at)
		p.Detail = joinClauses(detail, r.twinText(j), r.remarks(j))
	}
	return p
}

func (e *end) report() End {
	if !e.isMapped() {
		return End{}
	}
	return End{IsMapped: true, Label: e.label, MTU: e.MTU, Status: e.status}
}

// causeText also returns the latest frame that it names.
func (r *Session) causeText(j *judged) (text string, at int) {
	switch j.cause {
	case TypeMismatch:
		return r.mismatch("PW type", j, func(e *end) string { return e.PWType.String() })
	case MTUMismatch:
		return r.mismatch("MTU", j, func(e *end) string { return mtuText(e.MTU) })
	case ControlWordMismatch:
		text, at = r.mismatch("control word", j, func(e *end) string { return oneOrNone(e.ControlWord) })
		if j.ends[0].ControlWord == j.ends[1].ControlWord {
			text += ", but the PW type needs one"
		}
		return text, at
	case CauseWithdrawn:
		return r.blame("withdrawn: ", j, r.withdrawText)
	case Refused:
		return r.blame("refused: ", j, r.refusalText)
	case OneSided:
		return r.blame("one-sided: ", j, r.silenceText)
	case Fault, Standby:
		return r.blame(string(j.cause)+": ", j, r.statusText)
	}
	a, b := &j.ends[0], &j.ends[1]
	return r.upText(j.pseudowire), max(a.mappedAt, a.statusAt, b.mappedAt, b.statusAt)
}

func mtuText(mtu uint16) string {
	if mtu == 0 {
		return "none"
	}
	return strconv.Itoa(int(mtu))
}

func oneOrNone(has bool) string {
	if has {
		return "one"
	}
	return "none"
}

func (r *Session) mismatch(what string, j *judged, value func(*end) string) (string, int) {
	both := *j
	both.by = [2]bool{true, true}
	return r.blame(what+" mismatch: ", &both, func(pw *pseudowire, side int) (string, int) {
		e := &pw.ends[side]
		return fmt.Sprintf("%s has %s (%v)", r.name(side), value(e), r.frame(e.mappedAt)), e.mappedAt
	})
}

// blame joins what text says of each side that has caused the verdict.
func (r *Session) blame(title string, j *judged, text func(*pseudowire, int) (string, int)) (_ string, at int) {
	var clauses []string
	for _, side := range r.sides() {
		if j.by[side] {
			clause, serial := text(j.pseudowire, side)
			clauses, at = append(clauses, clause), max(at, serial)
		}
	}
	return title + strings.Join(clauses, ", "), at
}

func (r *Session) withdrawText(pw *pseudowire, side int) (string, int) {
	e := &pw.ends[side]
	const format = "%s withdrew its label%s (%v)"
	return fmt.Sprintf(format, r.name(side), withStatus(" with ", e.code), r.frame(e.changedAt)), e.changedAt
}

// refusalText is about the other side's mapping.
func (r *Session) refusalText(pw *pseudowire, side int) (string, int) {
	e := &pw.ends[1-side]
	format := "%s released the label of %s%s (%v)"
	if e.state == objected {
		format = "%s answered the mapping of %s%s (%v)"
	}
	status := withStatus(" with ", e.code)
	return fmt.Sprintf(format, r.name(side), r.name(1-side), status, r.frame(e.changedAt)), e.changedAt
}

func (r *Session) silenceText(pw *pseudowire, side int) (string, int) {
	other := &pw.ends[1-side]
	if other.mappedAt == 0 {
		return r.name(side) + " sent no mapping in this session", 0
	}
	const format = "%s sent no mapping, but %s did (%v)"
	return fmt.Sprintf(format, r.name(side), r.name(1-side), r.frame(other.mappedAt)), other.mappedAt
}

func (r *Session) statusText(pw *pseudowire, side int) (string, int) {
	e, source := &pw.ends[side], ""
	if e.switched != nil && e.switched.reporter != "" {
		source = " from the switching point " + e.switched.reporter
	}
	return fmt.Sprintf("%s reports %v%s (%v)", r.name(side), e.status, source, r.frame(e.statusAt)), e.statusAt
}

func (r *Session) upText(pw *pseudowire) string {
	a, b := &pw.ends[r.sideOfA], &pw.ends[1-r.sideOfA]
	text := fmt.Sprintf("labels %d and %d", a.label, b.label)
	if mtu := max(a.MTU, b.MTU); mtu != 0 {
		text += ", MTU " + mtuText(mtu)
	}
	switch {
	case a.ControlWord:
		return text + ", control word"
	case a.wantedControlWord && b.wantedControlWord:
		return text + ", no control word (each wanted one at some time)"
	case a.wantedControlWord:
		return text + ", no control word (" + r.name(r.sideOfA) + " wanted one)"
	case b.wantedControlWord:
		return text + ", no control word (" + r.name(1-r.sideOfA) + " wanted one)"
	}
	return text + ", no control word"
}

func (r *Session) twinText(j *judged) string {
	if j.twin == nil {
		return ""
	}
	side := j.twin.loneSide()
	const format = "its likely twin is %s, from %s (%v)"
	return fmt.Sprintf(format, j.twin.text(side), r.name(side), r.frame(j.twin.ends[side].mappedAt))
}

// remarks has the refusals that are not the cause.
func (r *Session) remarks(j *judged) string {
	var clauses []string
	for _, side := range r.sides() {
		e := &j.ends[1-side]
		isRefusal := e.state == objected || e.state == released && e.code != aii.StatusSuccess
		if !isRefusal || j.cause == Refused && j.by[side] {
			continue
		}
		clause, _ := r.refusalText(j.pseudowire, side)
		if j.state == Up {
			clause += ", but has sent its own, and is taken to use the label"
		}
		clauses = append(clauses, clause)
	}
	return strings.Join(clauses, "; ")
}

// seenText says what is known of a pseudowire whose state is not.
func (r *Session) seenText(j *judged) string {
	var clauses []string
	for _, side := range r.sides() {
		e, clause := &j.ends[side], ""
		switch {
		case e.state == withdrawn:
			clause, _ = r.withdrawText(j.pseudowire, side)
		case e.mappedAt != 0:
			step := Step{Kind: Mapped, Label: e.label, Terms: e.Terms, Value: uint32(e.status)}
			clause = fmt.Sprintf("%s sent %s (%v)", r.name(side), step.words(j.typeAt(r.sideOfA)), r.frame(e.mappedAt))
		case e.statusAt != 0:
			clause, _ = r.statusText(j.pseudowire, side)
		default:
			clause = "no mapping of " + r.name(side) + " was seen"
		}
		clauses = append(clauses, clause)
		if e.state == released || e.state == objected {
			clause, _ = r.refusalText(j.pseudowire, 1-side)
			clauses = append(clauses, clause)
		}
	}
	return strings.Join(clauses, ", ")
}

func (r *Session) doubtText() string {
	if doubts := r.from.doubts(); doubts != "" {
		return "but " + doubts
	}
	return "but the state of the session is not known"
}

// path returns the switching points, each once. Those in A's mapping lie on its side of the session.
func (r *Session) path(pw *pseudowire) (path []string) {
	for i, side := range r.sides() {
		e := &pw.ends[side]
		if e.switched == nil || !e.isMapped() {
			continue
		}
		points := slices.Clone(e.switched.points)
		if i == 1 {
			slices.Reverse(points)
		}
		path = append(path, points...)
	}
	return path
}

func (r *Session) history(pw *pseudowire) (rungs []Rung) {
	usualType := pw.typeAt(r.sideOfA)
	for i := range pw.steps {
		step := &pw.steps[i]
		rung := Rung{Place: r.frame(step.serial), From: FromB, Words: step.words(usualType)}
		if step.unixNano != 0 {
			rung.Time = time.Unix(0, step.unixNano)
		}
		switch {
		case step.Kind == Restarted:
			rung.From = Neither
		case int(step.From) == r.sideOfA:
			rung.From = FromA
		}
		rungs = append(rungs, rung)
	}
	return rungs
}
