// Package replay follows the LDP sessions in a capture, and reports the state of each session and
// pseudowire at the end of the capture.
//
// Its input is TCP events, LDP messages, hellos and LSP pings. Its output is a Verdict for each
// session and each pseudowire, with an explanation in words. The memory that it keeps for a pseudowire
// does not grow with the length of the capture.
//
// Throughout the package, a side is 0 for the router with the lower transport address and 1 for the
// other. A serial number is a frame's position in the order in which all files are read.
package replay

import (
	"net/netip"
	"time"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// Network holds everything that the captures have shown so far.
type Network struct {
	keepsHistory bool
	files        []string  // the file names, or nil if there is only one file
	serial       int       // the serial number of the latest frame
	endTime      time.Time // the latest time at which a file has ended

	connections map[int]*connection
	byAddresses map[[2]netip.Addr][]*session
	sessions    []*session
	hellos      map[[2]netip.Addr]*hellos // keyed by source and destination address
	routers     *routers                  // built from the hellos by Sessions
	pings       map[pingID]*ping

	// HasLinkHellos reports whether the captures have link hellos. A link hello names only its sender,
	// so it does not identify a session.
	HasLinkHellos bool

	buf []byte
}

// New returns an empty Network for the named files. If there are several files, each Location names
// its file. Histories are optional because they take most of a pseudowire's memory.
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

// Event records an event of a TCP connection.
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
	if e.Kind == capture.Removed {
		delete(n.connections, e.Connection)
	}
}

// End records the end of a file.
func (n *Network) End(e capture.Ending) {
	if e.LastTime.After(n.endTime) {
		n.endTime = e.LastTime
	}
}

// Payload records the sender of an LDP payload. Call it before passing in the payload's messages.
func (n *Network) Payload(p *capture.Payload) {
	n.serial = max(n.serial, p.Serial)
	if c := n.connections[p.Connection]; c != nil && len(p.LDPID) >= 4 {
		c.identify(sideOf(&p.Origin), netip.AddrFrom4([4]byte(p.LDPID)))
	}
}

// Message records a message about a pseudowire, or a Notification. The argument isInvalid says whether
// Message.Check has returned an error for it.
func (n *Network) Message(p *capture.Payload, m *aii.Message, isInvalid bool) {
	c, o := n.connections[p.Connection], &p.Origin
	if c == nil {
		return
	}
	if m.Type == aii.Notification && m.Status.Fatal {
		c.end(ending{by: sideOf(o), kind: endedByNotification, code: m.Status.Code}, o)
		return
	}
	c.recordMessage(p, true)
	// A router may send a Notification before it has accepted the session, so one without a FEC does
	// not show that the session is operational, unless the capture has missed the session's start.
	if m.Type != aii.Notification || m.FEC.Type() != 0 || !c.hasStart() && !c.directions[sideOf(o)].init.isSet() {
		c.recordOperational(o)
	}
	// An invalid label message is still applied. Routers ignore stray parameters in a withdraw or a
	// Release, and may either accept or refuse an invalid mapping.
	if c == c.session.current && (!isInvalid || m.Type != aii.Notification) {
		c.session.apply(&receivedMessage{Message: m, origin: o, endSeq: p.End, from: sideOf(o), isInvalid: isInvalid})
	}
}

// OtherMessage records an LDP message that is not about a pseudowire, such as an Initialization.
func (n *Network) OtherMessage(p *capture.Payload, message []byte) {
	c, o := n.connections[p.Connection], &p.Origin
	if c == nil {
		return
	}
	keepAlive, isInit := value.ReadInitialization(message)
	c.recordMessage(p, !isInit && !value.IsKeepAlive(message))
	if !isInit {
		c.recordOperational(o)
		return
	}
	d := &c.directions[sideOf(o)]
	d.init, d.keepAlive = frameRefOf(o), keepAlive
}

// Fault records that part of the frame o could not be decoded.
func (n *Network) Fault(o *capture.Origin) {
	if c := n.connections[o.Connection]; c != nil {
		c.recordGap(o, errUnreadable)
	}
}
