package simnet

import (
	"net/netip"
	"slices"

	"github.com/aii/aii/pwe3"
)

// Verify holds a network that has settled to its configurations alone.
func (s *Scenario) Verify() {
	isAllUp, labels, swaps := true, 0, 0
	for _, c := range s.Circuits {
		isUp := c.Agree() && s.canReach(c)
		for side := range 2 {
			if c.IsSet[side] && (c.State(side).Reason == pwe3.Up) != isUp {
				s.T.Fatalf("%v is %v at %v, with the ends %v", c.Ends[side].FEC, c.State(side), c.Nodes[side].Addr, c.Ends)
			}
		}
		if isUp {
			s.verifyPaths(c)
		}
		isAllUp = isAllUp && (isUp || c.IsSet == [2]bool{})
		for side := range 2 {
			if c.IsSet[side] && c.State(side).Label != 0 {
				hops := s.downstream(c.State(side).Via, c.Nodes[side], c.State(side).Label)
				labels, swaps = labels+1+hops, swaps+hops
			}
		}
	}
	for _, node := range s.Nodes {
		labels, swaps = labels-node.Labels.InUse(), swaps-len(node.Swaps)
	}
	if labels != 0 || swaps != 0 {
		s.T.Fatalf("%d labels and %d swaps are left over", -labels, -swaps)
	}
	sent := s.Sent
	if isAllUp {
		s.Quiet(70)
		if s.Sent != sent {
			s.T.Fatalf("%d messages are sent while all is up", s.Sent-sent)
		}
	}
}

func (s *Scenario) canReach(c *Circuit) bool {
	a, b := c.Nodes[0], c.Nodes[1]
	if c.Ends[0].Peer.IsValid() {
		return a.links[b.Addr].IsUp
	}
	_, ok := s.routes[a.Addr.As4()[3]-1][Address(b.Addr, 0)]
	return ok
}

func (s *Scenario) node(addr netip.Addr) *Node { return s.Nodes[addr.As4()[3]-1] }

// downstream counts the swaps that lead to a label which from has given to at.
func (s *Scenario) downstream(at netip.Addr, from *Node, label uint32) int {
	for _, swap := range s.node(at).Swaps {
		if swap.From == from.Addr && swap.Out == label {
			return 1 + s.downstream(swap.To, s.node(at), swap.In)
		}
	}
	return 0
}

// Path follows a packet from one end of a circuit through the swaps, and returns the nodes that it passes.
func (s *Scenario) Path(c *Circuit, side int) []netip.Addr {
	state, far := c.State(side), c.State(1-side)
	path, label := []netip.Addr{c.Nodes[side].Addr, state.Via}, state.RemoteLabel
	for len(path) <= len(s.Nodes) {
		at, before := path[len(path)-1], path[len(path)-2]
		if at == c.Nodes[1-side].Addr && label == far.Label && before == far.Via {
			return path
		}
		swap, ok := s.node(at).Swaps[label]
		if !ok || swap.To != before {
			break
		}
		path, label = append(path, swap.From), swap.Out
	}
	s.T.Fatalf("a packet of %v goes astray after %v, under label %d", state.FEC, path, label)
	return nil
}

func (s *Scenario) verifyPaths(c *Circuit) {
	there, back := s.Path(c, 0), s.Path(c, 1)
	slices.Reverse(back)
	if !slices.Equal(there, back) {
		s.T.Fatalf("%v goes by %v, but comes back by %v", c.Ends[0].FEC, there, back)
	}
	a, b := c.State(0), c.State(1)
	isWanted := a.FEC.ControlWord() && b.FEC.ControlWord()
	if a.ControlWord != b.ControlWord || a.ControlWord && !isWanted {
		s.T.Fatalf("%v has the control word %v at one end, and %v at the other", a.FEC, a.ControlWord, b.ControlWord)
	}
}

// VerifyEmpty removes every circuit, after which no label or swap may be left.
func (s *Scenario) VerifyEmpty() {
	for _, c := range s.Circuits {
		c.Remove(0)
		c.Remove(1)
	}
	s.Quiet(10)
	s.Verify()
}
