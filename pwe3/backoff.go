package pwe3

import (
	"github.com/aii/aii/pwe3/internal/backoff"
	"github.com/aii/aii/pwe3/internal/timer"
)

// Our tries and our requests each wait twice as long as the last time (RFC 7267 5.2).
// Nothing that a peer sends starts that afresh, short of the pseudowire having been up.

func doubled(wait uint8) uint8 { return min(max(2*wait, 1), maxBackOff) }

// noteRun follows whether both mappings stand.
func (p *PE) noteRun(s *segment) {
	if s.remote.IsUsable() && s.local.IsAdvertised() {
		s.uptime.Start(p.now)
		return
	}
	p.endRun(s)
}

// endRun forgets the waits so far if both mappings have stood for long enough.
func (p *PE) endRun(s *segment) {
	if !s.uptime.Stop(p.now) {
		return
	}
	if s.end != nil {
		s.end.retry.ResetInterval()
	}
	if s.recall != nil {
		s.recall.backOff = 0
	}
}

// startAfresh forgets the tries so far, so that the next is at once.
func (e *end) startAfresh() {
	e.retry, e.isRouted = backoff.Backoff{}, false
	e.isRefused = false
}

// putOff doubles the wait before the next try.
func (e *end) putOff(now timer.Tick) {
	e.retry.Double()
	e.retry.Start(now, 0)
	e.isRouted = false
}
