package pwe3

import "github.com/aii/aii/pwe3/internal/timer"

// phase says which exchange of Label Requests, if any, an end is in (RFC 6723 4).
type phase uint8

const (
	normal phase = iota
	awaitingRelease
	awaitingMapping
	answering
)

func (e *end) enter(next phase, deadline timer.Tick) { e.phase, e.phaseDeadline = next, deadline }

func (e *end) leave(current phase) {
	if e != nil && e.phase == current {
		e.enter(normal, 0)
	}
}
