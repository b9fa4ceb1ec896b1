package simnet

import (
	"net/netip"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3"
)

// This file has restarts and tunnels. A node that restarts does not switch.

// NewRandomChain returns two PEs with up to three switching PEs between them, and circuits that are not configured.
func NewRandomChain(t T, choose Choose) *Scenario {
	s := NewChain(t, 2+choose(4))
	a, b := s.Nodes[0], s.Nodes[len(s.Nodes)-1]
	for id := range uint32(1 + choose(3)) {
		s.Circuits = append(s.Circuits, NewPlaced(a, b, 1+id))
	}
	s.Circuits = append(s.Circuits, pick(choose, NewPWid, NewGeneralized, NewVPLS)(a, s.Nodes[1], 9))
	return s
}

// Restart replaces the control plane of a node, while its table goes on forwarding.
// The new one has no session and no pseudowire. Its neighbours find out on delivery.
func (s *Scenario) Restart(node *Node) {
	links := s.linksOf(node)
	for _, link := range links { // A session that is starting or ending does so first.
		for slices.ContainsFunc(slices.Concat(link.queue, link.Reverse.queue), func(b []byte) bool { return b == nil }) {
			link.Deliver()
			link.Reverse.Deliver()
		}
	}
	s.trace(node, "restarts")
	node.keepAll()
	for _, link := range links {
		link.isRecovering = false
		if link.IsUp {
			link.IsUp, link.Reverse.queue = false, nil
			link.queue = append(link.queue, nil)
			link.Reverse.isRecovering, link.Reverse.isNextEndGraceful = true, true
		}
		if !link.Reverse.isRecovering {
			node.dropKeptEntries(link.To.Addr)
		}
	}

	// The old labels stay out of use, as the new label space has only those that come after them.
	node.watch = newWatch(node)
	node.Labels.watch, node.Labels.free = node.watch, nil
	node.Configured, node.reported = nil, map[key]pwe3.State{}
	node.PE = pwe3.New(node.config)
	node.speaker = node.PE
	for _, link := range links {
		node.PE.SetTunnel(link.To.Addr, link.Tunnel)
	}
}

func (n *Network) linksOf(node *Node) []*Link {
	return slices.DeleteFunc(slices.Clone(n.Links), func(l *Link) bool { return l.From != node })
}

// Reconfigure gives a node that has restarted its pseudowires.
func (s *Scenario) Reconfigure(node *Node) {
	for _, c := range s.Circuits {
		for side := range c.Nodes {
			if c.Nodes[side] == node && c.IsSet[side] {
				node.Set(c.Ends[side])
			}
		}
	}
}

func (p *Plane) keepAll() {
	for circuit := range p.ingress {
		p.keptCircuits[circuit] = true
	}
	for _, label := range p.labelOf {
		p.keptLabels[label] = true
	}
	clear(p.labelOf)
}

// dropKeptEntries ends the entries from before the node's restart that involve this peer.
func (p *Plane) dropKeptEntries(peer netip.Addr) {
	for circuit := range p.keptCircuits {
		if p.ingress[circuit].Via == peer {
			p.unprogram(circuit)
		}
	}
	p.dropKeptLabels(func(e exit) bool { return e.from == peer })
}

func (p *Plane) dropKeptLabels(isDropped func(exit) bool) {
	for label := range p.keptLabels {
		if isDropped(p.egress[label]) {
			delete(p.egress, label)
			delete(p.keptLabels, label)
		}
	}
}

func (p *Plane) sendsUnder(peer netip.Addr, label uint32) bool {
	for _, s := range p.Swaps {
		if s.From == peer && s.Out == label {
			return true
		}
	}
	for _, s := range p.node.reported {
		if s.Via == peer && s.RemoteLabel == label {
			return true
		}
	}
	return false
}

// EndRecovery lets the timers of every restart run out, which is long after any message has arrived.
func (s *Scenario) EndRecovery() {
	s.Flush()
	for _, l := range s.Links {
		l.From.dropKeptEntries(l.To.Addr)
	}
	for _, l := range s.Links {
		l.endRecovery()
	}
}

func (l *Link) endRecovery() {
	if !l.isRecovering {
		return
	}
	l.From.net.trace(l.From, "drops what is stale of", l.To.Addr)
	l.isRecovering = false
	l.From.watch.dropStale(l.To.Addr)
	if !l.IsUp {
		l.From.watch.sessionDown(l.To.Addr)
	}
	l.From.PE.DropStale(l.To.Addr)
	l.From.Check()
}

// SetTunnel gives From the faults of the path to To.
func (l *Link) SetTunnel(faults aii.PWStatus) {
	l.From.net.trace(l.From, "tunnel", l.To.Addr, faults)
	l.Tunnel = faults
	l.From.PE.SetTunnel(l.To.Addr, faults)
	l.From.Check()
}

// MendTunnels clears every fault.
func (s *Scenario) MendTunnels() {
	for _, l := range s.Links {
		if l.Tunnel != 0 {
			l.SetTunnel(0)
		}
	}
}

func (s *Scenario) hasFailedTunnel(c *Circuit) bool {
	isOnPath := func(node *Node) bool { return !node.Addr.Less(c.Nodes[0].Addr) && !c.Nodes[1].Addr.Less(node.Addr) }
	return slices.ContainsFunc(s.Links, func(l *Link) bool { return l.Tunnel != 0 && isOnPath(l.From) && isOnPath(l.To) })
}

// Upset has one thing happen that Step does not: a restart, the end of one, or a tunnel's fault.
func (s *Scenario) Upset(choose Choose) {
	node, link := pick(choose, s.Nodes[0], s.Nodes[len(s.Nodes)-1]), pick(choose, s.Links...)
	switch n := choose(10); {
	case n < 4:
		s.Restart(node)
		s.Reconfigure(node)
		for range choose(3) { // it comes back with another configuration
			c := pick(choose, s.Circuits...)
			if side := slices.Index(c.Nodes[:], node); side >= 0 {
				c.Operate(side, choose(Operations))
			}
		}
		if choose(4) > 0 {
			s.OpenAll()
		}
	case n < 5:
		s.EndRecovery()
	case n < 6 && link.isRecovering && !link.IsUp: // its neighbour gives up on it
		link.goDown()
		link.From.Check()
	case n < 8:
		link.SetTunnel(pick(choose, aii.PWPSNReceiveFault, aii.PWPSNTransmitFault))
	default:
		link.SetTunnel(0)
	}
}
