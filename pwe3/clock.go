package pwe3

import "github.com/aii/aii/pwe3/internal/timer"

// Times, in ticks.
const (
	patience     = 5  // for the answer to a Withdraw or a Label Request
	wrongCBitGap = 2  // for the mapping that should follow a Wrong C-bit withdraw
	maxBackOff   = 64 // between tries
	lookAgain    = 16 // at Route and Allow, for a mapping that has had no use
	remembered   = 80 // of a pair that has parted; it outlasts a back-off
)

// nextDeadline returns the first deadline of s after now, or 0.
func (s *segment) nextDeadline(now timer.Tick) timer.Tick {
	next := now.Next(s.local.Deadline(), s.remote.Deadline())
	if waiting := s.pending(); waiting != nil {
		next = now.Next(next, waiting.until)
	}
	if r := s.recall; r != nil {
		next = now.Next(next, r.forgetAt, s.uptime.LongAt())
		if r.isOwed {
			next = now.Next(next, r.askAt)
		}
	}
	if e := s.end; e != nil {
		next = now.Next(next, e.retry.Deadline(), e.controlWordDeadline, e.phaseDeadline)
	}
	if s.relay != nil && s.relay.asked.isOpen {
		next = now.Next(next, s.relay.answerBy)
	}
	return next
}
