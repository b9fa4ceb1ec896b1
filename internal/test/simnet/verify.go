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
				s.Fatalf("%v is %v at %v, with the ends %v", c.Ends[side].FEC, c.State(side), c.Nodes[side].Addr, c.Ends)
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
		s.Fatalf("%d labels and %d swaps are left over", -labels, -swaps)
	}
	sent := s.Sent
	if isAllUp {
		s.Quiet(70)
		if s.Sent != sent {
			s.Fatalf("%d messages are sent while all is up", s.Sent-sent)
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

func (s *Scenario) verifyPaths(c *Circuit) {
	there, back := s.Path(c, 0), s.Path(c, 1)
	slices.Reverse(back)
	if !slices.Equal(there, back) {
		s.Fatalf("%v goes by %v, but comes back by %v", c.Ends[0].FEC, there, back)
	}
	a, b := c.Ends[0], c.Ends[1]
	if c.Nodes[0].ingress[keyOf(a.Peer, a.FEC)].ControlWord && !(a.FEC.ControlWord() && b.FEC.ControlWord()) {
		s.Fatalf("%v has a control word that one end does not want", a.FEC)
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
