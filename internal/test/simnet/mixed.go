package simnet

import (
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3"
)

// This file has the networks with routers of other makes.

// Ours stands for a PE among the makes.
const Ours Make = 0xff

func (s *Scenario) addMake(m Make) *Node {
	if m == Ours {
		return s.addNode(false)
	}
	s.routes = append(s.routes, map[aii.Type2]netip.Addr{})
	r := &Router{Make: m}
	node := s.AddSpeaker(r)
	node.Router, r.Emit, r.Program = r, node.Send, node.Program
	return node
}

func (node *Node) make() Make {
	if node.Router == nil {
		return Ours
	}
	return node.Router.Make
}

// NewMixedChain returns two ends of these makes with so many switching PEs between them, and no circuits.
func NewMixedChain(t T, first Make, switching int, last Make) *Scenario {
	// A terminating PE or a router keeps a mapping that a wrong route has brought it.
	s := &Scenario{Network: Network{T: t}, tellsOfRoutes: true}
	s.addMake(first)
	for i := range switching {
		s.Join(s.Nodes[i], s.addNode(true))
	}
	s.Join(s.Nodes[switching], s.addMake(last))
	s.route(func(*Link) bool { return true })
	return s
}

// Across returns c, a FEC 129 from one end of a chain to the other, with each end's neighbour as its Peer.
func (s *Scenario) Across(c *Circuit) *Circuit {
	c.Ends[0].Peer, c.Ends[1].Peer = s.Nodes[1].Addr, s.Nodes[len(s.Nodes)-2].Addr
	return c
}

// NewRandomMixed returns a chain of up to three switching PEs between ends of any make, with FEC 129s of
// Type 1 and Type 2 across it. FEC 128s join neighbours, one of which is FRR, where routes can lead by mistake.
func NewRandomMixed(t T, choose Choose) *Scenario {
	makes := []Make{Ours, Ours, FreeRtr, CyclingFreeRtr, Strict, Slow}
	first, switching, last := pick(choose, makes...), choose(4), pick(choose, makes...)
	if switching == 0 && first != Ours {
		last = Ours
	}
	s := NewMixedChain(t, first, switching, last)
	a, b := s.Nodes[0], s.Nodes[switching+1]
	for id := range uint32(1 + choose(3)) {
		if choose(3) == 0 {
			s.Circuits = append(s.Circuits, s.Across(NewVPLS(a, b, 1+id)))
			continue
		}
		c := s.Across(NewGeneralized(a, b, 1+id))
		for side, node := range c.Nodes {
			if node.PE != nil && choose(3) > 0 {
				c.Ends[side].Peer = netip.Addr{}
			}
		}
		s.Circuits = append(s.Circuits, c)
	}
	s.Circuits = append(s.Circuits, NewPWid(a, s.Nodes[1], 1)) // which freeRtr's Release of a FEC 129 can hit

	host := pick(choose, s.Nodes...)
	if host.PE != nil {
		frr := s.addMake(FRR)
		s.Join(host, frr)
		c := NewPWid(host, frr, 9)
		c.Ends[1].NoStatusTLV = choose(2) == 0
		s.Circuits = append(s.Circuits, c)
	}
	return s
}

// mayOperate leaves out what a make cannot do, and what no rule of ours could recover from.
func (c *Circuit) mayOperate(side, operation int) bool {
	here, there := c.Nodes[side].make(), c.Nodes[1-side].make()
	switch operation {
	case ToggleControlWord: // between two others, one that has given it up would have to take it back for freeRtr
		return here == Ours || there == Ours || !here.isFreeRtr() && !there.isFreeRtr()
	case Renegotiate:
		return there != FRR
	case ToggleFault, ToggleStatusTLV, ToggleType, ToggleStandby, ToggleGroup:
		return here == Ours
	}
	return true
}

// isStubborn reports whether freeRtr has a control word that the other end will not have.
func (c *Circuit) isStubborn() bool {
	for side, node := range c.Nodes {
		if node.make().isFreeRtr() && c.Ends[side].FEC.ControlWord() && !c.Ends[1-side].FEC.ControlWord() {
			return true
		}
	}
	return false
}

// VerifyMixed holds a network with other makes, which has settled with all its sessions up, to its configurations.
func (s *Scenario) VerifyMixed() {
	for _, c := range s.Circuits {
		isUp := c.Agree() && !c.isStubborn()
		for side, node := range c.Nodes {
			if node.PE != nil && c.IsSet[side] && (c.State(side).Reason == pwe3.Up) != isUp {
				s.Fatalf("%v is %v at %v, with the ends %v", c.Ends[side].FEC, c.State(side), node.Addr, c.Ends)
			}
			if node.Router != nil {
				s.verifyRouter(c, side)
			}
		}
		if isUp {
			s.verifyPaths(c)
		}
	}
}

// verifyRouter sees to it that a router has heard of a removal or a fault at the other end.
func (s *Scenario) verifyRouter(c *Circuit, side int) {
	far := c.Ends[1-side]
	held := c.Nodes[side].Router.Holds(far.FEC)
	if held != nil && (!c.IsSet[1-side] || c.IsSet[side] && far.Status != 0 && held.PWStatus == 0 && c.hasBeenTold(side)) {
		s.Fatalf("%v is set %v with the status %v, but %v has %v", far.FEC, c.IsSet, far.Status, c.Nodes[side].Addr, held)
	}
}

// hasBeenTold reports whether the PE at the other end has the router's mapping, which shows how it takes a status.
func (c *Circuit) hasBeenTold(side int) bool { return c.State(1-side).RemoteLabel != 0 }

// NewRandomHub returns a PE with up to a dozen sessions, and circuits that are not configured. The hub is the first
// node, so its ends without a Peer are passive. Each circuit leads to a spoke of any make that answers a
// Label Request, and some spokes are behind a switching PE. Only the hub has this MaxForeign.
func NewRandomHub(t T, choose Choose, maxForeign int) *Scenario {
	s := &Scenario{Network: Network{T: t}, tellsOfRoutes: true, maxForeign: maxForeign}
	hub := s.addNode(false)
	s.maxForeign = 0
	id := uint32(0)
	for range 2 + choose(11) {
		neighbour, before := s.nextNode(), hub
		if choose(4) == 0 {
			before = s.addNode(true)
			s.Join(hub, before)
		}
		spoke := s.addMake(pick(choose, Ours, FreeRtr, FreeRtr, CyclingFreeRtr, Strict, Slow))
		s.Join(before, spoke)
		for range 1 + choose(4) {
			id++
			c := NewGeneralized(hub, spoke, id)
			c.Ends[0].Peer, c.Ends[1].Peer = neighbour, before.Addr
			switch kind := choose(6); {
			case kind < 4:
				c.Ends[0].Peer = netip.Addr{}
			case kind == 4 && before == hub:
				c = pick(choose, NewPWid, NewVPLS)(hub, spoke, id)
			}
			s.Circuits = append(s.Circuits, c)
		}
	}
	s.route(func(*Link) bool { return true })
	return s
}

func (s *Scenario) nextNode() netip.Addr { return Addr(len(s.Nodes)) }
