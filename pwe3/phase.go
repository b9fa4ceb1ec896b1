package pwe3

// phase says which exchange of Label Requests, if any, an end is in (RFC 6723 4).
type phase uint8

const (
	normal phase = iota
	awaitingRelease
	awaitingMapping
	answering
)

func (e *end) enter(next phase, deadline uint32) { e.phase, e.phaseDeadline = next, deadline }

func (e *end) leave(current phase) {
	if e != nil && e.phase == current {
		e.enter(normal, 0)
	}
}
