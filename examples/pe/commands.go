package main

import (
	"bufio"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3"
)

func (s *speaker) readCommands(stdin io.Reader) {
	for lines := bufio.NewScanner(stdin); lines.Scan(); {
		line := lines.Text()
		s.post(func() {
			if err := s.command(line); err != nil {
				s.log.Printf("%q: %v", line, err)
			}
		})
	}
}

func (s *speaker) command(line string) error {
	verb, text, _ := strings.Cut(line, " ")
	switch verb {
	case "set":
		return s.set(text)
	case "withdraw":
		return s.each(text, s.withdraw)
	case "advertise":
		return s.each(text, s.advertise)
	case "status":
		return s.setStatus(text)
	case "renegotiate":
		return s.each(text, s.renegotiate)
	case "wildcard":
		return s.withdrawByWildcard(text)
	case "route":
		return s.route(text)
	case "tunnel":
		return s.setTunnel(text)
	case "restart":
		return s.restart()
	}
	return errors.New(
		"the commands are set, withdraw, advertise, status, renegotiate, wildcard, route, tunnel and restart")
}

func (s *speaker) route(text string) error {
	target, isRemoved := strings.CutSuffix(text, "=none")
	change := s.addRoute
	if isRemoved {
		change = s.removeRoute
	}
	if err := change(target); err != nil {
		return err
	}
	s.log.Print("route ", text)
	s.pe.RoutesChanged()
	return nil
}

func (s *speaker) removeRoute(text string) error {
	aggregate, err := aii.ParseAggregate(text)
	if err == nil && !s.routes.Delete(aggregate) {
		return errors.New("there is no such route")
	}
	return err
}

func (s *speaker) setTunnel(text string) error {
	bits, text, _ := strings.Cut(text, " ")
	var faults aii.PWStatus
	if err := faults.UnmarshalText([]byte(bits)); err != nil {
		return err
	}
	if faults&^(aii.PWPSNReceiveFault|aii.PWPSNTransmitFault) != 0 {
		return errors.New("a tunnel's faults are psn-receive-fault and psn-transmit-fault")
	}
	peer, err := s.parsePeer(text)
	if err != nil {
		return err
	}
	s.neighbours[peer].tunnel = faults
	s.pe.SetTunnel(peer, faults)
	return nil
}

// parseScope returns a Label Withdraw for the FEC in text. A command applies to the pseudowires
// that this message covers.
func parseScope(text string) (aii.Message, error) {
	fec, err := aii.ParseFEC(text)
	if err != nil {
		return aii.Message{}, err
	}
	scope := aii.Message{FEC: fec}.Withdraw()
	return scope, scope.Check()
}

// each calls do for the circuits that the FEC in text covers.
func (s *speaker) each(text string, do func(*circuit) error) error {
	scope, err := parseScope(text)
	if err != nil {
		return err
	}
	err = errors.New("there is no such pseudowire")
	for _, c := range s.circuits {
		if !scope.Covers(aii.Message{FEC: c.FEC}) {
			continue
		}
		err = do(c)
		if err != nil {
			break
		}
	}
	return err
}

func (s *speaker) withdraw(c *circuit) error {
	c.isWithdrawn = true
	s.forwarder.remove(&c.Pseudowire)
	if s.pe.Remove(c.Peer, c.FEC) {
		s.log.Printf("%v is withdrawn", c.FEC)
	}
	return nil
}

func (s *speaker) advertise(c *circuit) error {
	c.isWithdrawn = false
	return s.pe.Set(c.Pseudowire)
}

func (s *speaker) renegotiate(c *circuit) error {
	s.pe.Renegotiate(c.Peer, c.FEC)
	return nil
}

func (s *speaker) setStatus(text string) error {
	bits, text, _ := strings.Cut(text, " ")
	var status aii.PWStatus
	if err := status.UnmarshalText([]byte(bits)); err != nil {
		return err
	}
	return s.each(text, func(c *circuit) error {
		c.Status = status
		if c.isWithdrawn {
			return nil
		}
		return s.pe.Set(c.Pseudowire)
	})
}

func (s *speaker) set(text string) error {
	given, err := s.parseCircuit(text)
	if err != nil {
		return err
	}
	w := given.Pseudowire
	// Try the pseudowire on a scratch PE first, so that a bad command changes nothing.
	if err := pwe3.New(pwe3.Config{Send: s.send}).Set(w); err != nil {
		return err
	}
	pwid, isPWid := w.FEC.PWid()
	i := slices.IndexFunc(s.circuits, func(c *circuit) bool {
		old, _ := c.FEC.PWid()
		return c.Peer == w.Peer && (c.FEC.Key() == w.FEC.Key() || isPWid && old.PWID == pwid.PWID)
	})
	if i < 0 {
		if err := s.attach(given); err != nil {
			return err
		}
		s.circuits = append(s.circuits, given)
		return s.advertise(given)
	}
	c := s.circuits[i]
	if given.local.IsValid() && (given.local != c.local || given.remote != c.remote) {
		return errors.New("a pseudowire keeps the circuit that it was added with")
	}
	if c.FEC.Key() != w.FEC.Key() { // To pwe3, a FEC 128 with another PW type is another pseudowire.
		s.forwarder.remove(&c.Pseudowire)
		s.forwarder.rename(&c.Pseudowire, &w)
		s.pe.Remove(c.Peer, c.FEC)
	}
	w.Status = c.Status
	c.Pseudowire = w
	return s.advertise(c)
}

// withdrawByWildcard sends one wildcard Label Withdraw in place of pwe3's individual ones.
// Package pwe3 never sends a wildcard itself.
func (s *speaker) withdrawByWildcard(text string) error {
	scope, err := parseScope(text)
	if err != nil {
		return err
	}
	c := s.neighbours[s.peers[0]].session
	switch {
	case len(s.peers) > 1:
		return errors.New("it needs a PE with one peer")
	case c == nil || !c.isUp:
		return errors.New("the session is not up")
	case scope.FEC.Type() == aii.FECTypedWildcard && !c.supportsTypedWildcards:
		return errors.New("the peer does not take typed wildcards")
	}
	s.isWildcarding = true
	err = s.each(text, s.withdraw)
	s.isWildcarding = false
	if err == nil {
		c.send(scope)
	}
	return err
}
