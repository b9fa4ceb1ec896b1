// Package simnet is a network of PEs for tests, joined by queues of octets.
//
// A test chooses what happens next: a change, a tick or a delivery. All the while,
// each PE is held to the rules of package pwe3, by what it sends and receives, and
// by where its forwarding table takes a packet.
package simnet

import (
	"net/netip"

	"github.com/aii/aii"
)

// T is what *testing.T and *rapid.T have in common.
type T interface {
	Fatalf(format string, args ...any)
}

// Speaker is a PE, or something that plays another make of router.
type Speaker interface {
	SessionUp(peer netip.Addr)
	SessionDown(peer netip.Addr)
	Receive(peer netip.Addr, m aii.Message) error
	Tick()
}

// Tap sees each session start and end, and each message as it arrives.
type Tap interface {
	Open(a, b netip.Addr)
	Message(from, to netip.Addr, octets []byte)
	Close(by, other netip.Addr)
}

// Network has the nodes and the sessions between them.
type Network struct {
	T     T
	Tap   Tap // optional
	Nodes []*Node
	Links []*Link // each beside its reverse
	Sent  int     // messages so far
	// HasLiars says that the PEs get messages that no neighbour has sent, so a packet may go anywhere.
	HasLiars bool
	// OnTables, if set, runs whenever a table has a new entry, or a state has changed.
	OnTables func()

	history []string
	now     int // the ticks that Quiet has let pass
	timers  []timer
}

// Link is one direction of a session.
type Link struct {
	From, To *Node
	Reverse  *Link
	IsUp     bool // as From sees it

	Tunnel aii.PWStatus // as From has set it

	isRecovering      bool // To has restarted, and From helps it
	isNextEndGraceful bool
	isToCold          bool            // To has kept nothing, and says so in its next Initialization
	restarts          int             // that From has seen
	crossed           map[uint32]bool // see noteCrossing
	queue             [][]byte        // messages; nil says that the session has started or ended
}

// Addr returns the LSR ID of node i.
func Addr(i int) netip.Addr { return netip.AddrFrom4([4]byte{192, 0, 2, byte(1 + i)}) }

// Join makes a session possible between two nodes, and returns a's side.
func (n *Network) Join(a, b *Node) *Link {
	there := &Link{From: a, To: b}
	there.Reverse = &Link{From: b, To: a, Reverse: there}
	a.links[b.Addr], b.links[a.Addr] = there, there.Reverse
	n.Links = append(n.Links, there, there.Reverse)
	return there
}

// Queue returns what is on its way.
func (l *Link) Queue() [][]byte { return l.queue }

// Open starts the session, if it is down. From sees that at once, and To on delivery.
func (l *Link) Open() {
	if l.IsUp {
		return
	}
	for isBusy := true; isBusy; { // both ends must have seen the last session end
		isBusy = l.Deliver() || l.Reverse.Deliver()
	}
	if l.IsUp {
		return
	}
	for _, help := range []*Link{l, l.Reverse} {
		if help.isRecovering && help.isToCold {
			help.goDown()
		}
	}
	if tap := l.From.net.Tap; tap != nil {
		tap.Open(l.From.Addr, l.To.Addr)
	}
	l.queue = append(l.queue, nil)
	l.flip()
}

// Close ends the session, if it is up. To sees that only after what From has sent.
func (l *Link) Close() {
	if !l.IsUp {
		return
	}
	isClosedThere := len(l.Reverse.queue) > 0 && !l.Reverse.IsUp
	if isClosedThere {
		for l.Reverse.Deliver() {
		}
		return
	}
	l.Reverse.queue = nil
	l.queue = append(l.queue, nil)
	l.flip()
}

func (l *Link) flip() {
	l.IsUp = !l.IsUp
	node, peer := l.From, l.To.Addr
	switch {
	case l.IsUp:
		clear(l.crossed)
		node.net.trace(node, "up", peer)
		node.watch.sessionUp(peer)
		node.speaker.SessionUp(peer)
	case l.isNextEndGraceful:
		l.isNextEndGraceful = false
		node.net.trace(node, "restarting", peer)
		node.watch.sessionRestarting(peer)
		node.PE.SessionRestarting(peer)
	default:
		l.goDown()
	}
	node.Check()
	node.net.checkPackets()
}

func (l *Link) goDown() {
	node, peer := l.From, l.To.Addr
	node.net.trace(node, "down", peer)
	// Neither may go on forwarding by entries that no one helps with.
	node.dropKeptEntries(peer)
	l.To.dropKeptEntries(node.Addr)
	l.isRecovering = false
	node.watch.sessionDown(peer)
	node.speaker.SessionDown(peer)
}

// Deliver passes on the next thing in the queue, and reports whether there was one.
func (l *Link) Deliver() bool {
	if len(l.queue) == 0 {
		return false
	}
	net, octets := l.From.net, l.queue[0]
	l.queue = l.queue[1:]
	if octets == nil {
		if l.Reverse.IsUp && net.Tap != nil {
			net.Tap.Close(l.From.Addr, l.To.Addr)
		}
		l.Reverse.flip()
		return true
	}
	if net.Tap != nil {
		net.Tap.Message(l.From.Addr, l.To.Addr, octets)
	}
	var m aii.Message
	if err := m.UnmarshalBinary(octets); err != nil {
		net.Fatalf("%v cannot read %x: %v", l.To.Addr, octets, err)
	}
	l.noteCrossing(&m)
	l.To.Receive(l.From.Addr, m)
	return true
}

// isClosing reports whether To has ended the session, and From has yet to see that.
func (l *Link) isClosing() bool { return l.IsUp && !l.Reverse.IsUp && len(l.Reverse.queue) > 0 }

// Flush delivers until nothing is on its way. Messages that never stop are a failure.
func (n *Network) Flush() {
	limit := n.Sent + 100_000
	for isBusy := true; isBusy; {
		isBusy = false
		for _, l := range n.Links {
			isBusy = l.Deliver() || isBusy
		}
		if n.Sent > limit {
			n.Fatalf("messages go round for ever, with no tick")
		}
	}
}

// Quiet lets this many ticks pass at each node, and delivers all between them.
func (n *Network) Quiet(ticks int) {
	n.Flush()
	for range ticks {
		n.trace(n.Nodes[0], "and all others tick")
		sent := n.Sent
		n.now++
		n.runTimers()
		for _, node := range n.Nodes {
			node.speaker.Tick()
		}
		if n.Sent != sent {
			n.Flush()
		}
	}
	for _, node := range n.Nodes {
		node.Check()
	}
}
