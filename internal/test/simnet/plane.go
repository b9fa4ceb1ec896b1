package simnet

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3"
)

// Plane is a node's forwarding table. At a PE, only Changed, Swapped and Remove write it.
type Plane struct {
	Swaps map[uint32]pwe3.Swap // by In

	node    *Node
	ingress map[key]pwe3.State // by circuit
	egress  map[uint32]exit    // by label
	labelOf map[key]uint32     // each circuit's, in egress

	// From before the node's own restart.
	keptCircuits map[key]bool
	keptLabels   map[uint32]bool
}

// exit is where a packet leaves the network.
type exit struct {
	circuit     key
	from        netip.Addr // the peer that its label was advertised to
	controlWord bool
}

func newPlane(node *Node) Plane {
	return Plane{
		Swaps:   map[uint32]pwe3.Swap{},
		node:    node,
		ingress: map[key]pwe3.State{},
		egress:  map[uint32]exit{},
		labelOf: map[key]uint32{},

		keptCircuits: map[key]bool{},
		keptLabels:   map[uint32]bool{},
	}
}

func (p *Plane) hasLabel(label uint32) bool {
	_, isSwapped := p.Swaps[label]
	_, isEgress := p.egress[label]
	return isSwapped || isEgress
}

// claim holds a label that goes into the table to having no other owner, and to being in use.
func (p *Plane) claim(label uint32) {
	if p.hasLabel(label) {
		p.node.fatalf("label %d has two owners", label)
	}
	if p.node.PE != nil && p.node.watch.labels[label] == nil {
		p.node.fatalf("label %d goes into the table, but is free", label)
	}
}

// Program does what a router does with a state. After its own restart, it follows the manual.
func (p *Plane) Program(s pwe3.State) {
	circuit := keyOf(s.Peer, s.FEC)
	old, isKept := p.ingress[circuit], p.keptCircuits[circuit] && slices.Contains(stillComing, s.Reason)
	p.unprogram(circuit)
	switch {
	case s.Reason == pwe3.Up:
		p.ingress[circuit] = s
		p.accept(s.Label, exit{circuit, s.Via, s.ControlWord})
	case isKept:
		p.ingress[circuit], p.keptCircuits[circuit] = old, true
		p.accept(s.Label, exit{circuit, s.Via, old.ControlWord})
	default:
		p.disconnect(circuit)
	}
	p.node.net.checkPackets()
}

// stillComing are the reasons for which an entry from before a restart stays.
var stillComing = []pwe3.Reason{pwe3.NoSession, pwe3.NoRoute, pwe3.OutOfLabels, pwe3.NoRemoteLabel, pwe3.Negotiating}

func (p *Plane) accept(label uint32, e exit) {
	if label != 0 {
		p.claim(label)
		p.egress[label], p.labelOf[e.circuit] = e, label
	}
}

func (p *Plane) unprogram(circuit key) {
	delete(p.egress, p.labelOf[circuit])
	delete(p.labelOf, circuit)
	delete(p.ingress, circuit)
	delete(p.keptCircuits, circuit)
}

// disconnect removes all the entries of a circuit, those from before a restart too.
func (p *Plane) disconnect(circuit key) {
	p.unprogram(circuit)
	p.dropKeptLabels(func(e exit) bool { return e.circuit == circuit })
}

func (p *Plane) swapped(s pwe3.Swap, isInstalled bool) {
	if isInstalled {
		p.claim(s.In)
		p.Swaps[s.In] = s
		p.node.net.checkPackets()
	} else {
		if old := p.Swaps[s.In]; old != s {
			p.node.fatalf("%v is removed, where there is %v", s, old)
		}
		delete(p.Swaps, s.In)
	}
}

// sending holds a message to what the table has as it leaves, since the peer may act on it at once.
func (p *Plane) sending(to netip.Addr, m *aii.Message) {
	if m.Type == aii.LabelMapping && len(m.SwitchingPoints) > 0 && !p.hasLabel(m.Label) && !p.node.hasMeddled {
		p.node.fatalf("%v leaves before its swap is installed", m)
	}
	// The echo of a stray withdraw may name a label or a group that the table does not show.
	isVague := !m.HasLabel || !fit.NamesOne(&m.FEC)
	if m.Type != aii.LabelRelease || isVague && p.node.net.HasLiars {
		return
	}
	for circuit, s := range p.ingress {
		if !p.keptCircuits[circuit] && s.Via == to && m.Covers(aii.Message{FEC: s.FEC.Reverse(), Label: s.RemoteLabel}) && p.node.isSoleLabel(s) {
			p.node.fatalf("%v leaves while %v is %v", m, s.FEC, s)
		}
	}
	for _, s := range p.Swaps {
		if s.From == to && m.Covers(aii.Message{FEC: s.FEC, Label: s.Out}) {
			p.node.fatalf("%v leaves while %v is installed", m, s)
		}
	}
}

// isSoleLabel is false if the peer has mapped the same label under the wildcard PW type too.
func (node *Node) isSoleLabel(s pwe3.State) bool {
	return len(node.watch.theirsFor(s.Via, s.FEC, s.Stale)) < 2
}

// trip is what becomes of a packet.
type trip struct {
	path      []netip.Addr
	exit      exit
	isOut     bool // of the last node of the path
	isExcused bool // a node has sent it over a session that it has yet to learn is over, or see noteCrossing
}

// noteCrossing looks at m as it is delivered. A plain Release does not say which message it answers.
// If it arrives while a mapping and then a withdraw of its label are on their way, it frees a label
// that its sender is about to use. LDP has no guard but the order in which labels are reused,
// so that label is excused until the withdraw arrives.
func (l *Link) noteCrossing(m *aii.Message) {
	if m.Type == aii.LabelWithdraw {
		delete(l.Reverse.crossed, m.Label)
	}
	if m.Type != aii.LabelRelease || !m.HasLabel || m.Status.Code != aii.StatusSuccess {
		return
	}
	isMapped := false
	for _, octets := range l.Reverse.queue {
		var queued aii.Message
		if queued.UnmarshalBinary(octets) != nil || queued.Label != m.Label || queued.FEC.Key() != m.FEC.Key() {
			continue
		}
		isMapped = isMapped || queued.Type == aii.LabelMapping
		if isMapped && queued.Type == aii.LabelWithdraw {
			if l.crossed == nil {
				l.crossed = map[uint32]bool{}
			}
			l.crossed[m.Label] = true
		}
	}
}

// follow puts a packet into a circuit. Who has sent a label matters only to a node that ChecksSender.
func (p *Plane) follow(circuit key) (t trip) {
	s, ok := p.ingress[circuit]
	if !ok {
		return t
	}
	at, next, label := p.node, s.Via, s.RemoteLabel
	t.path = append(make([]netip.Addr, 0, 8), at.Addr)
	for ttl := 255; ttl > 0; ttl-- {
		link := at.links[next]
		isUnaware := !link.Reverse.IsUp && !link.isRecovering && !link.Reverse.isRecovering
		t.isExcused = t.isExcused || isUnaware && !link.To.guardsLabels()
		t.isExcused = t.isExcused || link.crossed[label]
		at = link.To
		t.path = append(t.path, at.Addr)
		swap, isSwapped := at.Swaps[label]
		if at.ChecksSender && link.From.Addr != cmp.Or(swap.To, at.egress[label].from) {
			break
		}
		if !isSwapped {
			t.exit, t.isOut = at.egress[label]
			break
		}
		next, label = swap.From, swap.Out
	}
	return t
}

// guardsLabels reports whether the node keeps the manual's rules for a peer that still sends under old labels.
func (node *Node) guardsLabels() bool {
	return node.ChecksSender || node.PE != nil && node.Labels.ReuseDelay > 0
}

// isRight reports whether the packet has come out at the other end of the circuit that it went into.
func (t *trip) isRight(circuit key) bool {
	if !t.isOut || t.exit.circuit.fec != circuit.fec.Reverse().Key() {
		return false
	}
	isPWid := circuit.fec.Type() == aii.FECPWid // which is a name only between two PEs
	return !isPWid || t.path[len(t.path)-1] == circuit.peer && t.exit.circuit.peer == t.path[0]
}

// checkPackets puts a packet into every circuit. Each comes out at the other end, or nowhere.
func (n *Network) checkPackets() {
	if n.OnTables != nil {
		n.OnTables()
	}
	if n.HasLiars {
		return
	}
	for _, node := range n.Nodes {
		for circuit := range node.ingress {
			if t := node.follow(circuit); t.isOut && !t.isExcused && !t.isRight(circuit) {
				node.fatalf("a packet of %v goes by %v, and comes out of %v", circuit.fec, t.path, t.exit.circuit.fec)
			}
		}
	}
}

// Path returns the nodes that a packet passes from one end of a circuit. It must arrive, as it was sent.
func (s *Scenario) Path(c *Circuit, side int) []netip.Addr {
	node, circuit := c.Nodes[side], keyOf(c.Ends[side].Peer, c.Ends[side].FEC)
	t := node.follow(circuit)
	if !t.isRight(circuit) || t.exit.controlWord != node.ingress[circuit].ControlWord {
		node.fatalf("a packet of %v does not arrive whole: it goes by %v", circuit.fec, t.path)
	}
	return t.path
}

// VerifyDelivery holds a quiet network to this: what is up at either end delivers both ways.
func (s *Scenario) VerifyDelivery() {
	for _, c := range s.Circuits {
		for side, node := range c.Nodes {
			if node.PE != nil && c.IsSet[side] && c.State(side).Reason == pwe3.Up {
				s.verifyPaths(c)
			}
		}
	}
}
