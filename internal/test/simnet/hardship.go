package simnet

import (
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3"
)

// This file makes life hard for the PEs: few labels, refusals, and calls from inside Changed.

// NewCrowded returns three to five PEs that all switch, with several circuits of every
// kind between them. Each has from one to five labels, and reuses one at once.
func NewCrowded(t T, choose Choose, maxForeign int) *Scenario {
	s := &Scenario{Network: Network{T: t}, maxForeign: maxForeign}
	for i := range 3 + choose(3) {
		node := s.addNode(true)
		node.Labels.Limit, node.Labels.ReusesAtOnce = 1+choose(5), true
		if i > 0 {
			s.Join(s.Nodes[choose(i)], node)
		}
	}
	if a, b := s.twoNodes(choose); a.links[b.Addr] == nil {
		s.Join(a, b)
	}
	for id := range uint32(3 + choose(6)) {
		a, b := s.twoNodes(choose)
		newKind := NewPlaced
		if a.links[b.Addr] != nil {
			newKind = pick(choose, NewPWid, NewGeneralized, NewVPLS, NewPlaced)
		}
		s.Circuits = append(s.Circuits, newKind(a, b, 1+id))
	}
	s.route(func(*Link) bool { return true })
	return s
}

// denial is a source that a node does not allow.
type denial struct {
	at     netip.Addr
	source aii.AII
}

// ToggleAllow has a node refuse the source of one end of a circuit, or allow it again.
func (s *Scenario) ToggleAllow(choose Choose) {
	node := pick(choose, s.Nodes...)
	g, _ := pick(choose, s.Circuits...).Ends[choose(2)].FEC.Generalized()
	if s.denied == nil {
		s.denied = map[denial]bool{}
	}
	d := denial{node.Addr, g.SAII}
	s.denied[d] = !s.denied[d]
	if choose(2) == 0 {
		node.RoutesChanged()
	}
}

// Meddle has each PE's Changed call the PE now and then, until StopMeddling.
func (s *Scenario) Meddle(choose Choose) {
	for _, node := range s.Nodes {
		node.OnChanged = func(pwe3.State) {
			if choose(8) == 0 {
				node.hasMeddled = true
				s.meddle(node, choose)
			}
		}
	}
}

func (s *Scenario) meddle(node *Node, choose Choose) {
	c, side, link := pick(choose, s.Circuits...), choose(2), pick(choose, s.Links...)
	switch {
	case c.Nodes[side] == node && !c.isChanging:
		c.Operate(side, choose(Operations))
	case link.From == node && link.IsUp && link.Reverse.IsUp && choose(3) == 0:
		link.Close()
	case choose(2) == 0:
		node.RoutesChanged()
	default:
		node.Tick()
	}
}

// StopMeddling undoes Meddle.
func (s *Scenario) StopMeddling() {
	for _, node := range s.Nodes {
		node.OnChanged = nil
	}
}

// Relent gives each PE labels enough, and has it allow every source.
func (s *Scenario) Relent() {
	clear(s.denied)
	for _, node := range s.Nodes {
		if node.PE != nil {
			node.Labels.Limit = plenty
		}
	}
}
