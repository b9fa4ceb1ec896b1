package pwe3_test

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/aii/aii/internal/test/simnet"
)

var searchEvents = flag.Int("search-events", 2, "how many events TestEveryReachableState combines")

// A move is a delivery, or else an event at one end.
type move struct{ side, kind int }

// These are the kinds of move other than simnet's operations.
const (
	deliver = -1 - iota
	flap
	wait // for the length of the response timeout
)

// search explores every order of deliveries and events. A PE cannot be copied, so each state is
// reached by replaying its moves.
type search struct {
	t          *testing.T
	newCircuit func(a, b *simnet.Node, id uint32) *simnet.Circuit
	start      [2]simnet.Settings
	seen       map[[sha256.Size]byte]bool
	moves      []move
}

func (s *search) Fatalf(format string, args ...any) {
	s.t.Fatalf("after %v: %s", s.moves, fmt.Sprintf(format, args...))
}

func (s *search) replay() *simnet.Scenario {
	net := simnet.NewPair(s)
	c := s.newCircuit(net.Nodes[0], net.Nodes[1], 1)
	c.Ends[0], c.Ends[1] = s.start[0].Apply(c.Ends[0]), s.start[1].Apply(c.Ends[1])
	net.Circuits = append(net.Circuits, c)
	net.Start()
	for _, m := range s.moves {
		link := net.Links[m.side]
		switch m.kind {
		case deliver:
			link.Deliver()
		case flap:
			link.Close()
			link.Open()
		case wait:
			for range 5 {
				link.From.Tick()
			}
		default:
			c.Operate(m.side, m.kind)
		}
	}
	return net
}

func fingerprint(net *simnet.Scenario, events int) [sha256.Size]byte {
	h, c := sha256.New(), net.Circuits[0]
	for side, link := range net.Links {
		fmt.Fprintf(h, "%d %v %v %v %x", events, simnet.SettingsOf(c.Ends[side]), c.IsSet, link.IsUp, link.Queue())
		link.From.PE.Dump(h)
	}
	return [sha256.Size]byte(h.Sum(nil))
}

// visit checks that the state after s.moves converges, and then visits the states that follow it.
func (s *search) visit(events int) {
	net := s.replay()
	key := fingerprint(net, events)
	if s.seen[key] {
		return
	}
	s.seen[key] = true
	var next []move
	for side, link := range net.Links {
		if len(link.Queue()) > 0 {
			next = append(next, move{side, deliver})
		}
	}
	// Only states with no message in flight need checking, because every other state leads to one of them.
	if len(next) == 0 {
		net.Settle()
		net.Verify()
		net.VerifyEmpty()
	}
	for side := 0; side < 2 && events > 0; side++ {
		for _, kind := range []int{flap, wait, 0, 1, 2, 3, 4, 5, 6} {
			next = append(next, move{side, kind})
		}
	}
	before := slices.Clip(s.moves)
	for _, m := range next {
		s.moves = append(before, m)
		if m.kind == deliver {
			s.visit(events)
		} else {
			s.visit(events - 1)
		}
	}
}

// The events are a session flap, five ticks, setting, removing, renegotiating, and a change of C bit,
// status, MTU or status method. Each may happen at either end, at any moment.
func TestEveryReachableState(t *testing.T) {
	events := *searchEvents
	if testing.Short() {
		events = 1
	}
	without := simnet.DefaultSettings
	without.ControlWord = false
	for name, newCircuit := range map[string]func(a, b *simnet.Node, id uint32) *simnet.Circuit{
		"FEC 128": simnet.NewPWid, "FEC 129": simnet.NewVPLS, "placed": simnet.NewMultiSegment,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := search{t: t, newCircuit: newCircuit, seen: map[[sha256.Size]byte]bool{}}
			for _, s.start = range [][2]simnet.Settings{{simnet.DefaultSettings, simnet.DefaultSettings}, {without, simnet.DefaultSettings}} {
				s.moves = nil
				s.visit(events)
			}
			t.Logf("%d states after up to %d events", len(s.seen), events)
		})
	}
}
