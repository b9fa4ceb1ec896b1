// Package replay follows the LDP sessions in a capture, and says how each pseudowire stood at its end.
//
// In go the events of TCP connections, LDP messages, hellos and LSP pings. Out comes
// a verdict for each session and each pseudowire, in words. It keeps a fixed amount
// for each of those, however long the capture is.
package replay

import (
	"net/netip"
	"time"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// Network is all that the captures have shown so far.
type Network struct {
	keepsHistory bool
	files        []string  // their names; nil if there is only one
	serial       int       // of the latest frame
	endTime      time.Time // the latest at which a file has ended

	connections map[int]*connection
	byAddresses map[[2]netip.Addr][]*session
	sessions    []*session
	hellos      map[[2]netip.Addr]*hellos // by sender and receiver
	routers     *routers                  // built from the hellos, at the end
	pings       map[pingID]*ping

	// HasLinkHellos says that there were some. They name no session.
	HasLinkHellos bool

	buf []byte
}

// New returns a Network that has seen nothing. Histories take most of a pseudowire's memory.
// With several files, it names each place's.
func New(files []string, keepsHistory bool) *Network {
	if len(files) == 1 {
		files = nil
	}
	return &Network{
		keepsHistory: keepsHistory,
		files:        files,
		connections:  map[int]*connection{},
		byAddresses:  map[[2]netip.Addr][]*session{},
		hellos:       map[[2]netip.Addr]*hellos{},
		pings:        map[pingID]*ping{},
	}
}

// Event takes what has happened to a TCP connection.
func (n *Network) Event(e *capture.Event) {
	n.serial = max(n.serial, e.Serial)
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

// End takes the end of a file.
func (n *Network) End(e capture.Ending) {
	if e.LastTime.After(n.endTime) {
		n.endTime = e.LastTime
	}
}

// Payload takes one before the messages that are in it.
func (n *Network) Payload(p *capture.Payload) {
	n.serial = max(n.serial, p.Serial)
	if c := n.connections[p.Connection]; c != nil && len(p.LDPID) >= 4 {
		c.identify(sideOf(&p.Origin), netip.AddrFrom4([4]byte(p.LDPID)))
	}
}

// Message takes one about a pseudowire, or a Notification. It is odd if Check objects to it.
func (n *Network) Message(p *capture.Payload, m *aii.Message, isOdd bool) {
	c, o := n.connections[p.Connection], &p.Origin
	if c == nil {
		return
	}
	if m.Type == aii.Notification && m.Status.Fatal {
		c.end(ending{by: sideOf(o), how: notified, code: m.Status.Code}, o)
		return
	}
	c.hear(p, true)
	// A router may complain before it has accepted the session.
	if m.Type != aii.Notification || m.FEC.Type() != 0 || !c.hasStart() && !c.directions[sideOf(o)].init.isSet() {
		c.hearMessage(o)
	}
	// Routers overlook stray parameters in a withdraw or a Release, and may take or refuse an odd mapping.
	if c == c.session.current && (!isOdd || m.Type != aii.Notification) {
		c.session.apply(&arrival{Message: m, origin: o, end: p.End, from: sideOf(o), isOdd: isOdd})
	}
}

// OtherMessage takes any other LDP message.
func (n *Network) OtherMessage(p *capture.Payload, message []byte) {
	c, o := n.connections[p.Connection], &p.Origin
	if c == nil {
		return
	}
	keepAlive, isInit := value.ReadInitialization(message)
	c.hear(p, !isInit && !value.IsKeepAlive(message))
	if !isInit {
		c.hearMessage(o)
		return
	}
	d := &c.directions[sideOf(o)]
	d.init, d.keepAlive = stampOf(o), keepAlive
}

// Fault says that something in this frame could not be read.
func (n *Network) Fault(o *capture.Origin) {
	if c := n.connections[o.Connection]; c != nil {
		c.lose(o, errUnreadable)
	}
}
