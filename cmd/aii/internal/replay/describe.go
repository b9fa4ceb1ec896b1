package replay

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// sides returns A's and then B's.
func (r *Session) sides() [2]int { return [2]int{r.sideOfA, 1 - r.sideOfA} }

func (r *Session) name(side int) string { return r.names[side] }

func (r *Session) frame(at stamp) Place { return r.from.frame(at) }

func (pw *pseudowire) typeAt(side int) aii.PWType {
	if e := &pw.ends[side]; e.isMapped() && e.PWType != aii.PWTypeWildcard {
		return e.PWType
	}
	return pw.pwType
}

func (pw *pseudowire) appendPWid(b []byte, side int) []byte {
	b = append(append(b, "fec128 "...), pw.typeAt(side).String()...)
	return strconv.AppendUint(append(b, " id="...), uint64(pw.pwID), 10)
}

// text returns the FEC as the side advertises it.
func (pw *pseudowire) text(side int) string {
	if pw.is128() {
		return string(pw.appendPWid(make([]byte, 0, 64), side))
	}
	g := pw.spelt(side)
	if e := &pw.ends[side]; e.state == unseen && !e.told.isSet() {
		g = pw.spelt(1 - side).Reverse()
	}
	g.PWType, g.ControlWord = pw.typeAt(side), false
	return g.String()
}

// spelt returns a FEC 129 as the side has written it, or else in its normal form.
func (pw *pseudowire) spelt(side int) (g aii.GIDFEC) {
	if pw.spelling != nil && pw.spelling[side] != "" {
		g.UnmarshalBinary([]byte(pw.spelling[side])) // spell wrote it
		return g
	}
	g, _ = pw.fec().Generalized()
	if side == 1 {
		return g.Reverse()
	}
	return g
}

func (r *Session) describe(j *judged) *Pseudowire {
	sides := r.sides()
	p := &Pseudowire{
		FEC:          j.text(r.sideOfA),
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
		p.Detail = "session down: " + r.from.downText()
		p.A, p.B = End{}, End{}
	case j.state == Unknown:
		p.Detail = joinClauses(r.seenText(j), r.doubtText(j))
	default:
		detail, at := r.causeText(j)
		p.Place = r.frame(at)
		p.Detail = joinClauses(detail, r.twinText(j), r.remarks(j), r.oddities(j))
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
func (r *Session) causeText(j *judged) (text string, at stamp) {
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
	case Unacknowledged:
		text, at = r.blame("unacknowledged: ", j, r.undeliveredText)
		return text + "; a path MTU or a filter is the usual reason", at
	case Refused:
		return r.blame("refused: ", j, r.refusalText)
	case OneSided:
		return r.blame("one-sided: ", j, r.silenceText)
	case Fault, Standby:
		return r.blame(string(j.cause)+": ", j, r.statusText)
	}
	a, b := &j.ends[0], &j.ends[1]
	return r.upText(j.pseudowire), later(later(a.mapped, a.told), later(b.mapped, b.told))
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

func (r *Session) mismatch(what string, j *judged, value func(*end) string) (string, stamp) {
	both := *j
	both.by = [2]bool{true, true}
	return r.blame(what+" mismatch: ", &both, func(pw *pseudowire, side int) (string, stamp) {
		e := &pw.ends[side]
		return fmt.Sprintf("%s has %s (%v)", r.name(side), value(e), r.frame(e.mapped)), e.mapped
	})
}

// blame joins what text says of each side that has caused the verdict.
func (r *Session) blame(title string, j *judged, text func(*pseudowire, int) (string, stamp)) (_ string, at stamp) {
	clauses := make([]string, 0, 2)
	for _, side := range r.sides() {
		if j.by[side] {
			clause, shown := text(j.pseudowire, side)
			clauses, at = append(clauses, clause), later(at, shown)
		}
	}
	return title + strings.Join(clauses, ", "), at
}

func (r *Session) withdrawText(pw *pseudowire, side int) (string, stamp) {
	e := &pw.ends[side]
	text := fmt.Sprintf("%s withdrew its label%s (%v)", r.name(side), withStatus(" with ", e.code), r.frame(e.changed))
	if fit.IsFault(e.status) && e.told.serial <= e.changed.serial {
		text += fmt.Sprintf(", after it reported %v (%v)", e.status, r.frame(e.told))
	}
	return text, e.changed
}

// undeliveredText is about the other side's last mapping or status.
func (r *Session) undeliveredText(pw *pseudowire, side int) (string, stamp) {
	e, what := &pw.ends[1-side], "status"
	if (knowledge{r.from.current, pw}).isOnItsWay(1 - side) {
		what = "mapping"
	}
	const format = "%s has not acknowledged the %s of %s (%v), which keeps sending"
	return fmt.Sprintf(format, r.name(side), what, r.name(1-side), r.frame(e.told)), e.told
}

// refusalText is about the other side's mapping.
func (r *Session) refusalText(pw *pseudowire, side int) (string, stamp) {
	e := &pw.ends[1-side]
	format := "%s released the label of %s%s (%v)"
	if e.state == objected {
		format = "%s answered the mapping of %s%s (%v)"
	}
	status := withStatus(" with ", e.code)
	return fmt.Sprintf(format, r.name(side), r.name(1-side), status, r.frame(e.changed)), e.changed
}

func (r *Session) silenceText(pw *pseudowire, side int) (string, stamp) {
	other := &pw.ends[1-side]
	if !other.mapped.isSet() {
		return r.name(side) + " sent no mapping in this session", stamp{}
	}
	const format = "%s sent no mapping, but %s did (%v)"
	return fmt.Sprintf(format, r.name(side), r.name(1-side), r.frame(other.mapped)), other.mapped
}

func (r *Session) statusText(pw *pseudowire, side int) (string, stamp) {
	e, source := &pw.ends[side], ""
	if e.switched != nil && e.switched.reporter != "" {
		source = " from the switching point " + e.switched.reporter
	}
	// This and upText do without fmt, as one wildcard gives many pseudowires the same verdict.
	return r.name(side) + " reports " + e.status.String() + source + " (" + r.frame(e.told).String() + ")", e.told
}

func (r *Session) upText(pw *pseudowire) string {
	a, b := &pw.ends[r.sideOfA], &pw.ends[1-r.sideOfA]
	text := "labels " + strconv.Itoa(int(a.label)) + " and " + strconv.Itoa(int(b.label))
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
	return fmt.Sprintf(format, j.twin.text(side), r.name(side), r.frame(j.twin.ends[side].mapped))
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
	return joinClauses(clauses...)
}

// seenText says what is known of a pseudowire whose state is not.
func (r *Session) seenText(j *judged) string {
	var clauses []string
	for _, side := range r.sides() {
		e, clause := &j.ends[side], ""
		switch {
		case e.state == withdrawn:
			clause, _ = r.withdrawText(j.pseudowire, side)
		case e.mapped.isSet():
			step := Step{Kind: Mapped, Label: e.label, Terms: e.Terms, Value: uint32(e.status)}
			clause = fmt.Sprintf("%s sent %s (%v)", r.name(side), step.words(j.typeAt(r.sideOfA)), r.frame(e.mapped))
		case e.told.isSet():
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

// doubtText says why the state is not known, and what to do.
func (r *Session) doubtText(j *judged) string {
	c := r.from.current
	k, doubts := knowledge{c, j.pseudowire}, r.from.doubts()
	mayBeReleased := j.ends[0].mayBeReleased || j.ends[1].mayBeReleased
	switch {
	case doubts != "":
		return "but " + doubts + "; " + c.advice()
	case r.State != Up:
		return "but the state of the session is not known"
	case j.ends[0].isDisordered || j.ends[1].isDisordered || mayBeReleased && c.isSkewed:
		return "but the clocks of the captures disagree, and the order matters; " + adviceForSkew
	case mayBeReleased:
		return "but a late Release may either answer an earlier withdraw or refuse the mapping"
	case k.isHeldUp(0) || k.isHeldUp(1):
		return "but " + r.from.repeatText(c) + "; " + captureLonger
	case k.hasSentNone(0) || k.hasSentNone(1):
		return "but the capture ends before that is acknowledged; " + captureLonger
	}
	return r.oddities(j)
}

// oddities has what may make a router pass over a mapping in silence.
func (r *Session) oddities(j *judged) string {
	var clauses []string
	for _, side := range r.sides() {
		if e := &j.ends[side]; e.isMapped() && e.oddity != notOdd {
			const format = `the mapping of %s breaks a rule, which "aii decode" names (%v)`
			clauses = append(clauses, fmt.Sprintf(format, r.name(side), r.frame(e.mapped)))
		}
	}
	if j.spelling != nil && j.ends[0].isMapped() && j.ends[1].isMapped() {
		a, b := j.spelt(r.sideOfA).AGI, j.spelt(1-r.sideOfA).AGI
		if a != b {
			const format = "the two spell the null AGI differently, %v and %v, and a router may not take those for one"
			clauses = append(clauses, fmt.Sprintf(format, a, b))
		}
	}
	return joinClauses(clauses...)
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
		rung := Rung{Place: r.from.network.place(step.spot), From: FromB, Words: step.words(usualType)}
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
