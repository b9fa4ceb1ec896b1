package replay

import (
	"fmt"
	"time"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/internal/fit"
)

// MaxSteps is how many of a pseudowire's latest steps are kept.
const MaxSteps = 12

// Step is a message about a pseudowire, or the end or start of its session.
type Step struct {
	moment
	Label uint32
	Value uint32 // a status or a PW status
	fit.Terms
	Kind StepKind
	From uint8 // a side
}

// moment is a frame and its time, which is 0 if the file does not say.
type moment struct {
	spot     spot
	unixNano int64
}

func momentOf(o *capture.Origin) moment {
	m := moment{spot: stampOf(o).spot}
	if !o.Time.IsZero() {
		m.unixNano = o.Time.UnixNano()
	}
	return m
}

// StepKind says what a step is.
type StepKind uint8

// The kinds of step.
const (
	Mapped StepKind = iota
	Withdrawn
	Released
	Objected
	Told
	Ended
	Restarted
)

// record counts the times that pw goes down, and adds the step that may have done it to its history.
func (s *session) record(pw *pseudowire, at moment, step Step) {
	isUp := pw.looksUp() && !s.current.hasEnded()
	if pw.wasUp && !isUp {
		pw.downs++
	}
	pw.wasUp = isUp
	if !s.network.keepsHistory {
		return
	}
	step.moment = at
	switch len(pw.steps) {
	case MaxSteps:
		pw.steps = append(pw.steps[:0], pw.steps[1:]...)
		pw.dropped++
	case cap(pw.steps): // append would go past MaxSteps
		pw.steps = append(make([]Step, 0, len(pw.steps)+MaxSteps/3), pw.steps...)
	}
	pw.steps = append(pw.steps, step)
}

// Rung is a step in words.
type Rung struct {
	Place Place
	Time  time.Time // zero if the file does not say
	From  Sender
	Words string
}

// Sender says who has sent a rung's message.
type Sender uint8

// A is the first router of a Session, and B the second.
const (
	Neither Sender = iota
	FromA
	FromB
)

func (step *Step) words(usualType aii.PWType) string {
	label := "the label"
	if step.Label != 0 {
		label = fmt.Sprint("label ", step.Label)
	}
	switch step.Kind {
	case Mapped:
		return label + step.termsText(usualType)
	case Withdrawn:
		return "withdraws " + label + withStatus(": ", aii.Status(step.Value))
	case Released:
		return "releases " + label + withStatus(": ", aii.Status(step.Value))
	case Objected:
		return "objects" + withStatus(": ", aii.Status(step.Value))
	case Told:
		return fmt.Sprint("status ", aii.PWStatus(step.Value))
	case Ended:
		return "ends the session"
	}
	return "a new session starts"
}

func (step *Step) termsText(usualType aii.PWType) (text string) {
	if step.PWType != usualType {
		text += fmt.Sprint(", ", step.PWType)
	}
	if step.MTU != 0 {
		text += fmt.Sprint(", MTU ", step.MTU)
	}
	if step.ControlWord {
		text += ", control word"
	}
	if step.Value != 0 {
		text += fmt.Sprint(", ", aii.PWStatus(step.Value))
	}
	return text
}

func withStatus(before string, code aii.Status) string {
	if code == aii.StatusSuccess {
		return ""
	}
	return before + code.String()
}
