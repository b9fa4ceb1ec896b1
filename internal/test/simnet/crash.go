package simnet

// This file has a hub that crashes or restarts, while its peers' restart timers run.

// The times of RFC 3478 that the hub advertises, in ticks.
const (
	ReconnectTimeout = 20
	RecoveryTime     = 20
)

// NewCrashingHub returns a PE with two to four peers, and circuits that are not configured.
// The hub is the first node. It has few labels, and gives out the lowest first. If it
// switches, some circuits join two of its peers.
func NewCrashingHub(t T, choose Choose) *Scenario {
	s := &Scenario{Network: Network{T: t}, tellsOfRoutes: true}
	isSwitching := choose(2) == 0
	hub := s.addNode(isSwitching)
	hub.Labels.Limit, hub.Labels.GivesLowestFirst = 2+choose(8), true
	for range 2 + choose(3) {
		s.Join(hub, s.addNode(false))
	}
	for id := range uint32(3 + choose(5)) {
		a, b := s.twoNodes(choose)
		switch {
		case a == hub || b == hub:
			s.Circuits = append(s.Circuits, pick(choose, NewPWid, NewGeneralized, NewVPLS, NewPlaced)(a, b, 1+id))
		case isSwitching:
			s.Circuits = append(s.Circuits, NewPlaced(a, b, 1+id))
		default:
			s.Circuits = append(s.Circuits, NewPWid(hub, a, 1+id))
		}
	}
	s.route(func(*Link) bool { return true })
	return s
}

// Crash replaces a node with one that has kept nothing, neither its table nor a record of its
// labels. Its peers take this for a restart, and go on sending under the old labels.
func (s *Scenario) Crash(node *Node, choose Choose) {
	s.RestartWithTimers(node, choose)
	s.trace(node, "has kept nothing")
	node.Plane = newPlane(node)
	node.Labels.coldStart()
	node.endHolding()
}

// RestartWithTimers is Restart, followed in due time by the end of the node's holding time and of
// each peer's help. A peer may be slow to notice, so its help can outlast the holding time.
func (s *Scenario) RestartWithTimers(node *Node, choose Choose) {
	node.Labels.keepUntil(s.now + ReconnectTimeout)
	s.Restart(node)
	node.restarts++
	restarts := node.restarts
	s.after(ReconnectTimeout, func() {
		if node.restarts == restarts {
			node.endHolding()
		}
	})
	for _, l := range s.linksOf(node) {
		help := l.Reverse
		if help.isNextEndGraceful { // Otherwise the session was down, and the peer's timer is running already.
			help.isToCold = false
			help.restarts++
			restarts := help.restarts
			s.after(ReconnectTimeout+choose(RecoveryTime), func() {
				if help.restarts == restarts {
					help.endRecovery()
				}
			})
		}
	}
}

// endHolding drops the node's old entries. From then on it advertises a recovery time of 0.
func (node *Node) endHolding() {
	for peer, l := range node.links {
		node.dropKeptEntries(peer)
		l.Reverse.isToCold = true
	}
}

// Switches reports whether the node is a switching PE.
func (node *Node) Switches() bool { return node.config.Swapped != nil }

// timer is something that happens once Quiet has reached a tick.
type timer struct {
	at   int
	fire func()
}

func (n *Network) after(ticks int, fire func()) {
	n.timers = append(n.timers, timer{n.now + ticks, fire})
}

func (n *Network) runTimers() {
	for _, t := range n.timers {
		if t.at == n.now {
			t.fire()
		}
	}
}
