package simnet

// This file simulates a hub that crashes or restarts while its peers' restart timers run.

// The hub advertises these times of RFC 3478, which are in ticks.
const (
	ReconnectTimeout = 20
	RecoveryTime     = 20
)

// NewCrashingHub returns a PE with two to four peers, and circuits that are not configured. The
// hub is the first node. It has few labels, and allocates the lowest first. If the hub is a
// switching PE, some circuits join two of its peers.
func NewCrashingHub(t T, choose Choose) *Scenario {
	s := &Scenario{Network: Network{T: t}, notifiesRouteChanges: true}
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
			s.Circuits = append(s.Circuits, pick(choose, NewPWid, NewGeneralized, NewVPLS, NewMultiSegment)(a, b, 1+id))
		case isSwitching:
			s.Circuits = append(s.Circuits, NewMultiSegment(a, b, 1+id))
		default:
			s.Circuits = append(s.Circuits, NewPWid(hub, a, 1+id))
		}
	}
	s.route(func(*Link) bool { return true })
	return s
}

// Crash restarts a node and erases both its forwarding table and its record of labels. Its peers cannot
// tell this from a graceful restart, so they go on sending with the old labels.
func (s *Scenario) Crash(node *Node, choose Choose) {
	s.RestartWithTimers(node, choose)
	s.trace(node, "has kept nothing")
	node.Plane = newPlane(node)
	node.Labels.coldStart()
	node.endHolding()
}

// RestartWithTimers calls Restart, and starts the node's holding timer and each peer's recovery timer. A peer
// may be slow to notice the restart, so its timer can expire after the holding timer.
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
		helper := l.Reverse
		if helper.isNextEndGraceful { // Otherwise the session was down, and the peer's timer is running already.
			helper.isPeerColdStarted = false
			helper.restarts++
			restarts := helper.restarts
			s.after(ReconnectTimeout+choose(RecoveryTime), func() {
				if helper.restarts == restarts {
					helper.endRecovery()
				}
			})
		}
	}
}

// endHolding drops the node's stale entries. From then on the node advertises a recovery time of 0.
func (node *Node) endHolding() {
	for peer, l := range node.links {
		node.dropStaleEntries(peer)
		l.Reverse.isPeerColdStarted = true
	}
}

// Switches reports whether the node is a switching PE.
func (node *Node) Switches() bool { return node.config.Swapped != nil }

// timer is a function that runs when RunTicks reaches a given tick.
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
