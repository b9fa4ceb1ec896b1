// Package replay follows the LDP sessions in a capture, and says how each pseudowire stood at its end.
//
// In go the events of TCP connections, LDP messages, hellos and LSP pings. Out comes
// a verdict for each session and each pseudowire, in words. It keeps a fixed amount
// for each of those, however long the capture is.
package replay

import (
	"net/netip"
	"slices"
	"time"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
)

// Network is all that the captures have shown so far.
type Network struct {
	keepsHistory bool
	files        []file
	now          moment // of the latest frame

	connections map[int]*connection
	byAddresses map[[2]netip.Addr][]*session
	sessions    []*session
	hellos      map[[2]netip.Addr]*hellos // by sender and receiver
	pings       map[pingID]*ping

	buf []byte
}

// moment is a frame, counted through all the files.
type moment struct {
	serial int
	time   time.Time
}

type file struct {
	name   string
	before int // the frames of the files before it
}

// New returns a Network that has seen nothing. Histories take most of a pseudowire's memory.
func New(keepsHistory bool) *Network {
	return &Network{
		keepsHistory: keepsHistory,
		connections:  map[int]*connection{},
		byAddresses:  map[[2]netip.Addr][]*session{},
		hellos:       map[[2]netip.Addr]*hellos{},
		pings:        map[pingID]*ping{},
	}
}

// See notes the file and the time of a frame. Call it before each other method that takes that frame.
// The name is empty if there is only one file.
func (n *Network) See(name string, o *capture.Origin) {
	if o.Serial <= n.now.serial {
		return
	}
	n.now = moment{serial: o.Serial, time: o.Time}
	before := o.Serial - o.Frame
	if len(n.files) == 0 || n.files[len(n.files)-1].before != before {
		n.files = append(n.files, file{name: name, before: before})
	}
}

// Event takes what has happened to a TCP connection.
func (n *Network) Event(e *capture.Event) {
	if e.Kind == capture.Opened && e.Protocol == capture.LDP {
		n.connections[e.Connection] = n.sessionFor(e).open(e)
	}
	c := n.connections[e.Connection]
	if c == nil {
		return
	}
	c.event(e)
	if e.Kind == capture.Forgotten {
		delete(n.connections, e.Connection)
	}
}

// sessionFor returns the session that a new connection belongs to.
func (n *Network) sessionFor(e *capture.Event) *session {
	addresses := sorted(e.Src.Addr(), e.Dst.Addr())
	const enough = 256 // as many as may be open with one address and port
	candidates := n.byAddresses[addresses]
	for _, s := range slices.Backward(candidates[max(len(candidates)-enough, 0):]) {
		if s.isContinuedBy(e) {
			return s
		}
	}
	s := newSession(n, addresses)
	n.sessions = append(n.sessions, s)
	n.byAddresses[addresses] = append(candidates, s)
	return s
}

// Sender takes the LDP ID of a PDU.
func (n *Network) Sender(o *capture.Origin, ldpID []byte) {
	if c := n.connections[o.Connection]; c != nil && len(ldpID) >= 4 {
		c.session.lsrIDs[c.sideOf(o)] = netip.AddrFrom4([4]byte(ldpID))
	}
}

// Message takes one about a pseudowire, or a Notification.
func (n *Network) Message(o *capture.Origin, m *aii.Message, passesCheck bool) {
	c := n.connections[o.Connection]
	if c == nil {
		return
	}
	if m.Type == aii.Notification && m.Status.Fatal {
		c.end(ending{at: o.Serial, by: c.sideOf(o), how: notified, code: m.Status.Code}, o)
		return
	}
	if m.Type != aii.Notification {
		c.hearMessage(o)
	}
	takesBack := m.Type == aii.LabelWithdraw || m.Type == aii.LabelRelease
	if c == c.session.current && (passesCheck || takesBack) { // routers overlook stray parameters in those
		c.session.apply(&arrival{Message: m, origin: o, from: c.sideOf(o)})
	}
}

// OtherMessage takes the type of any other LDP message.
func (n *Network) OtherMessage(o *capture.Origin, messageType uint16) {
	const initialization = 0x0200
	c := n.connections[o.Connection]
	switch {
	case c == nil:
	case messageType == initialization:
		c.directions[c.sideOf(o)].initAt = o.Serial
	default:
		c.hearMessage(o)
	}
}

// Fault says that something in this frame could not be read.
func (n *Network) Fault(o *capture.Origin) {
	if c := n.connections[o.Connection]; c != nil {
		c.lose(c.sideOf(o), o.Serial)
	}
}

// Cut says that the rest of a file could not be read, so any open connection may have lost something.
func (n *Network) Cut() {
	for _, c := range n.connections {
		c.lose(0, n.now.serial)
		c.lose(1, n.now.serial)
	}
}
