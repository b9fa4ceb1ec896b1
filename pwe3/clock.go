package pwe3

// Times, in ticks.
const (
	patience     = 5  // for the answer to a Withdraw or a Label Request
	wrongCBitGap = 2  // for the mapping that should follow a Wrong C-bit withdraw
	maxBackOff   = 64 // between tries
	lookAgain    = 16 // at Route and Allow, for a mapping that has had no use
	remembered   = 80 // of a pair that has parted; it outlasts a back-off
)

// clock counts ticks, and knows which segments to look at on each. No deadline
// is further off than remembered, so a slot only has those of one tick.
type clock struct {
	now   uint32
	slots [remembered + 1][]*segment
}

func placeInSlot(s *segment) *int32 { return &s.placeInSlot }

// isDue is true of 0, which is no deadline.
func (c *clock) isDue(deadline uint32) bool { return deadline <= c.now }

// schedule has s looked at on this tick and on no other. 0 means never.
func (c *clock) schedule(s *segment, tick uint32) {
	slot := uint8(tick % uint32(len(c.slots)))
	if tick == 0 || slot != s.slot {
		leave(&c.slots[s.slot], s, placeInSlot)
	}
	if tick != 0 {
		s.slot = slot
		join(&c.slots[s.slot], s, placeInSlot)
	}
}

// advance returns the segments that are due on the next tick. Each stays in its
// slot until it is scheduled again.
func (c *clock) advance() []*segment {
	c.now++
	return c.slots[c.now%uint32(len(c.slots))]
}

// nextDeadline returns the first one of s after now, or 0.
func (s *segment) nextDeadline(now uint32) (next uint32) {
	consider := func(deadline uint32) {
		if deadline > now && (next == 0 || deadline < next) {
			next = deadline
		}
	}
	consider(s.waitUntil)
	consider(s.sent.graceUntil)
	if s.held.state == wrongCBit {
		consider(s.held.until)
	}
	if waiting := s.pending(); waiting != nil {
		consider(waiting.until)
	}
	if r := s.recall; r != nil {
		consider(r.forgetAt)
		if r.isOwed {
			consider(r.askAt)
		}
		if s.upSince != 0 {
			consider(s.steadyAt())
		}
	}
	if s.end != nil {
		consider(s.end.retryAt)
		consider(s.end.controlWordDeadline)
		consider(s.end.phaseDeadline)
	}
	if s.relay != nil && s.relay.asked.isOpen {
		consider(s.relay.answerBy)
	}
	return next
}
