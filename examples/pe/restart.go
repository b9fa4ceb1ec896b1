package main

import (
	"errors"
	"time"
)

// This file implements graceful restart (RFC 3478), both as the restarting router and as a peer's helper.

const (
	ftSession = 0x0503 // the type of the FT Session TLV (RFC 3479)

	holdingTime   = 30 * time.Second // how long we forward by stale entries
	maxHelperTime = 2 * time.Minute  // the longest that we help a peer
	// A peer's timer may expire a tick late, and the peer must drop its stale entries before we free our labels.
	timerSlack = 2 * time.Second
)

// ftTimes holds the two times in an FT Session TLV.
type ftTimes struct {
	reconnect time.Duration // 0 if the sender does not forward during a restart
	recovery  time.Duration // 0 if the sender has kept no forwarding state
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

// mayRestart reports whether this PE can restart gracefully. Package pwe3 does not support that
// for a switching PE.
func (s *speaker) mayRestart() bool { return len(s.forwarder.circuits) > 0 && !s.isSwitching }

func (s *speaker) ftSessionTLV(to *neighbour) []byte {
	var times ftTimes
	if s.mayRestart() {
		times.reconnect = holdingTime
	}
	switch {
	case !s.holdUntil.IsZero():
		times.recovery = max(time.Until(s.holdUntil), time.Millisecond)
	case !to.staleUntil.IsZero(): // We have kept all the state that we shared with this peer.
		times.recovery = holdingTime
	}
	value := be.AppendUint32([]byte{0, 1, 0, 0}, uint32(times.reconnect.Milliseconds()))
	return frame(0x8000|ftSession, be.AppendUint32(value, uint32(times.recovery.Milliseconds())))
}

// restart replaces the control plane, as an upgrade would. The sessions end without a Notification.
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
		n.session, n.lastReceived, n.staleUntil = nil, time.Time{}, time.Time{}
	}
	s.forwarder.markStale()
	s.labels.markStale()
	s.holdUntil = time.Now().Add(holdingTime)
	return s.startPE()
}

// initialized handles the times in a peer's Initialization message. If the peer has kept no state, we must stop
// sending with its old labels before we answer, because it may then give them to other pseudowires.
func (s *speaker) initialized(n *neighbour, times ftTimes) {
	s.labels.extendDelay(times)
	if times.recovery == 0 {
		s.sessionDown(n, 0)
	}
}

// sessionUp reports a new session to the PE. If the peer was restarting, its recovery timer starts.
func (s *speaker) sessionUp(n *neighbour, times ftTimes) {
	if !n.staleUntil.IsZero() {
		n.staleUntil = time.Now().Add(min(times.recovery, maxHelperTime) + timerSlack)
	}
	s.isStarting = true
	s.pe.SessionUp(n.addr)
	s.isStarting = false
}

// sessionDown reports the end of a session to the PE. reconnect is how long the peer may go on
// forwarding without a session.
func (s *speaker) sessionDown(n *neighbour, reconnect time.Duration) {
	if reconnect == 0 {
		s.forwarder.dropStaleTo(n.addr)
		s.pe.SessionDown(n.addr)
		n.staleUntil = time.Time{}
		return
	}
	s.log.Print(n.addr, " may be restarting, so its labels stay in use")
	n.staleUntil = time.Now().Add(min(reconnect, maxHelperTime) + timerSlack)
	s.pe.SessionRestarting(n.addr)
}

func (s *speaker) runRestartTimers(now time.Time) {
	if !s.holdUntil.IsZero() && now.After(s.holdUntil) {
		s.log.Print("the entries from before the restart are dropped")
		s.holdUntil = time.Time{}
		s.forwarder.dropStale()
		s.labels.dropStale()
	}
	for _, peer := range s.peers {
		if n := s.neighbours[peer]; !n.staleUntil.IsZero() && now.After(n.staleUntil) {
			s.log.Print("the recovery of ", peer, " is over")
			n.staleUntil = time.Time{}
			s.pe.DropStale(peer)
		}
	}
}
