package pwe3

// Our tries and our requests each wait twice as long as the last time (RFC 7267 5.2).
// Nothing that a peer sends starts that afresh, short of the pseudowire having been up.

func doubled(wait uint8) uint8 { return min(max(2*wait, 1), maxBackOff) }

// noteRun follows whether both mappings stand.
func (p *PE) noteRun(s *segment) {
	switch {
	case !s.holds() || !s.sent.isStanding:
		p.endRun(s)
	case s.upSince == 0:
		s.upSince = p.now + 1 // as 0 is for none
	}
}

// steadyAt is when a pseudowire that is up has outlasted any wait.
func (s *segment) steadyAt() uint32 { return s.upSince - 1 + maxBackOff }

// endRun forgets the waits so far if both mappings have stood for long enough. A short
// run counts only once in a row, or a peer that refuses slowly would never be backed off from.
func (p *PE) endRun(s *segment) {
	if s.upSince == 0 {
		return
	}
	isSteady, isShort := p.isDue(s.steadyAt()), p.isDue(s.upSince+patience)
	s.upSince = 0
	if !isSteady && (!isShort || s.wasForgiven) {
		return
	}
	s.wasForgiven = !isSteady
	if s.end != nil {
		s.end.backOff = 0
	}
	if s.recall != nil {
		s.recall.backOff = 0
	}
}

// startAfresh forgets the tries so far, so that the next is at once.
func (e *end) startAfresh() {
	e.retryAt, e.backOff = 0, 0
	e.isRouted, e.wasHurried = false, false
	e.segment.sent.isRefused = false
}

// putOff doubles the wait before the next try.
func (e *end) putOff(now uint32) {
	e.backOff = doubled(e.backOff)
	e.retryAt = now + uint32(e.backOff)
	e.isRouted = false
}

// hurry has e try at once, as the peer's mapping has come; but not twice without a whole wait between.
func (e *end) hurry() {
	if e.retryAt != 0 && !e.wasHurried {
		e.retryAt, e.wasHurried = 0, true
	}
}
