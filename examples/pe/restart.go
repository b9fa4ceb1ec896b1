package main

import (
	"errors"
	"time"
)

// This file has graceful restart (RFC 3478): our own, and the help that we give a peer.

const (
	ftSession = 0x0503 // the TLV, from RFC 3479

	holdingTime  = 30 * time.Second // for which we forward by old entries
	neighbourMax = 2 * time.Minute  // for which we help, at most
	// A peer's timer may run out a tick late, and its old entries must go before our labels do.
	timerSlack = 2 * time.Second
)

// ftTimes are those of an FT Session TLV.
type ftTimes struct {
	reconnect time.Duration // 0 if its sender does not forward through a restart
	recovery  time.Duration // 0 if it has kept nothing
}

func readFTSession(value []byte) ftTimes {
	const size, learnsFromNetwork = 12, 1
	if len(value) != size || be.Uint16(value)&learnsFromNetwork == 0 {
		return ftTimes{}
	}
	return ftTimes{
		reconnect: time.Duration(be.Uint32(value[4:])) * time.Millisecond,
		recovery:  time.Duration(be.Uint32(value[8:])) * time.Millisecond,
	}
}

// mayRestart is false for a switching PE, whose own restart pwe3 leaves out.
func (s *speaker) mayRestart() bool { return len(s.forwarder.circuits) > 0 && !s.isSwitching }

func (s *speaker) ftSessionTLV(to *neighbour) []byte {
	var times ftTimes
	if s.mayRestart() {
		times.reconnect = holdingTime
	}
	switch {
	case !s.holdUntil.IsZero():
		times.recovery = max(time.Until(s.holdUntil), time.Millisecond)
	case !to.staleUntil.IsZero(): // we have kept all that it knew
		times.recovery = holdingTime
	}
	value := be.AppendUint32([]byte{0, 1, 0, 0}, uint32(times.reconnect.Milliseconds()))
	return frame(0x8000|ftSession, be.AppendUint32(value, uint32(times.recovery.Milliseconds())))
}

// restart replaces the control plane, as an upgrade would. The sessions end without a word.
func (s *speaker) restart() error {
	if !s.mayRestart() {
		return errors.New("it needs a PE that has a circuit, and does not switch")
	}
	s.log.Print("the control plane restarts")
	s.forwarder.commit()
	for _, n := range s.neighbours {
		if n.session != nil {
			n.session.out.close()
		}
		n.session, n.heard, n.staleUntil = nil, time.Time{}, time.Time{}
	}
	s.forwarder.keepAll()
	s.labels.keepAll()
	s.holdUntil = time.Now().Add(holdingTime)
	return s.startPE()
}

// initialized takes the times in a peer's Initialization. If the peer has kept nothing, we must stop
// sending under its old labels before we answer, as it may then give them to other pseudowires.
func (s *speaker) initialized(n *neighbour, times ftTimes) {
	s.labels.allowFor(times)
	if times.recovery == 0 {
		s.sessionDown(n, 0)
	}
}

// sessionUp starts the recovery of a peer that we help.
func (s *speaker) sessionUp(n *neighbour, times ftTimes) {
	if !n.staleUntil.IsZero() {
		n.staleUntil = time.Now().Add(min(times.recovery, neighbourMax) + timerSlack)
	}
	s.isStarting = true
	s.pe.SessionUp(n.addr)
	s.isStarting = false
}

// sessionDown takes how long the peer may forward without a session.
func (s *speaker) sessionDown(n *neighbour, reconnect time.Duration) {
	if reconnect == 0 {
		s.forwarder.stopKeptTo(n.addr)
		s.pe.SessionDown(n.addr)
		n.staleUntil = time.Time{}
		return
	}
	s.log.Print(n.addr, " may be restarting, so its labels stay in use")
	n.staleUntil = time.Now().Add(min(reconnect, neighbourMax) + timerSlack)
	s.pe.SessionRestarting(n.addr)
}

func (s *speaker) runRestartTimers(now time.Time) {
	if !s.holdUntil.IsZero() && now.After(s.holdUntil) {
		s.log.Print("the entries from before the restart are dropped")
		s.holdUntil = time.Time{}
		s.forwarder.dropKept()
		s.labels.dropKept()
	}
	for _, peer := range s.peers {
		if n := s.neighbours[peer]; !n.staleUntil.IsZero() && now.After(n.staleUntil) {
			s.log.Print("the recovery of ", peer, " is over")
			n.staleUntil = time.Time{}
			s.pe.DropStale(peer)
		}
	}
}
