package pwe3

import (
	"net/netip"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/list"
	"github.com/aii/aii/pwe3/internal/timer"
)

const defaultMaxForeign = 100_000

// Config joins a [PE] to its daemon. Changed may call any method of the PE; the
// other callbacks, and Labels, may call none.
//
// An event has its effects in this order, so a data plane that does only what Changed
// and Swapped say is right at every callback, even if a message arrives at once:
//
//  1. Swapped and Changed.
//  2. Labels.Put. Only then can that label go to another pseudowire.
//  3. Send. So a Release leaves after we have stopped sending under its label, and a
//     relayed mapping after its swap is installed.
//
// A call from inside Changed adds to the effects that are pending, and returns before them.
//
// If Swapped, Changed, Labels.Put or Send panics and the daemon recovers, the PE goes on.
// The callback that panicked counts as done, and the other effects of that event follow
// with the next event or Tick. If Send had not queued its message, end that session.
// A panic in Route, Allow or Labels.Get interrupts an event half way, so replace the PE.
type Config struct {
	// Send gives m an ID, queues it for the peer with this LSR ID, and returns that
	// ID, by which the peer may refuse it. It is required. It must not block: one call
	// can send more than a socket holds, and two PEs that wait for each other to read
	// hang for good.
	Send func(peer netip.Addr, m aii.Message) (id uint32)
	// Changed is called for each pseudowire that is new or whose state differs.
	// Program the data plane here. It is optional.
	Changed func(State)
	// Labels is the platform's one label space. Nil means all of 16 to 1048575.
	Labels Labels
	// MaxForeign limits, for each peer, the mappings that no pseudowire here claims.
	// Each counts once for every 1,024 octets or part. Those that are switched count,
	// and so do their labels until they are released. What room they leave is for
	// remembering those to ask for again. 0 means 100,000.
	MaxForeign int

	// The rest is for FEC 129, and optional.

	// Address is this PE's Global ID and prefix. A mapping for a target under it
	// is kept until that is configured. Its AC ID is ignored.
	Address aii.Type2
	// LSRID goes into this PE's switching points.
	LSRID netip.Addr
	// Allow validates the source of each mapping, as by [aii.GIDFEC.CheckSource].
	Allow func(peer netip.Addr, f aii.GIDFEC) bool
	// Route returns the next hop's LSR ID, as by [aii.Table.Lookup]. Call
	// [PE.RoutesChanged] when it or Allow may answer otherwise.
	Route func(target aii.AII) (netip.Addr, bool)
	// Swapped programs the data plane for switched pseudowires. With Address and
	// Route, it makes this a switching PE too.
	Swapped func(s Swap, isInstalled bool)
}

// PE is the pseudowire signalling of one provider edge, to all its peers. It is
// not safe for concurrent use, not even by readers alone.
//
// An IPv4-mapped address names the same peer as the IPv4 address. The callbacks get
// it as SessionUp did.
type PE struct {
	config Config
	local  aii.Aggregate // the AIIs under config.Address

	peers    map[netip.Addr]*session // by the unmapped address
	sessions []*session              // those that are up or restarting, the oldest first
	nowhere  *session                // has the ends that Route has not placed, and is never up

	ends     list.Indexed[*end]
	placed   map[string]*end     // the ends without a Peer, by name.ends
	switched map[string]*segment // one segment of each pair, by name.ends
	shelved  map[string]*segment // the latest on any peer's shelves, by name.ends

	now   timer.Tick
	wheel timer.Wheel[*segment]

	// The work that a call has left for settle.
	dirty list.Queue[*segment]
	idle  list.Queue[*session]
	pending

	starved       list.Indexed[*end] // wait for a label
	mayHaveLabels bool               // one may have come back since Get last failed

	refusal error // why the message being received was refused

	keyBuf, buf []byte
}

// New returns a PE with no sessions and no pseudowires. It panics if c.Send is nil.
func New(c Config) *PE {
	if c.Send == nil {
		panic("pwe3: Config.Send is nil")
	}
	if c.Labels == nil {
		c.Labels = new(labelQueue)
	}
	if c.MaxForeign == 0 {
		c.MaxForeign = defaultMaxForeign
	}
	c.Address.ACID = 0
	c.LSRID = c.LSRID.Unmap().WithZone("")
	p := &PE{
		config:   c,
		peers:    map[netip.Addr]*session{},
		nowhere:  newPeer(netip.Addr{}),
		placed:   map[string]*end{},
		switched: map[string]*segment{},
		shelved:  map[string]*segment{},
	}
	if c.Address != (aii.Type2{}) {
		p.local, _ = c.Address.Aggregate(64) // any Type 2 has one
	}
	return p
}

// SessionUp says that the LDP session with this peer is operational. It does
// nothing if the session is up already, so report the end of the last one first.
func (p *PE) SessionUp(peer netip.Addr) {
	if !peer.IsValid() {
		return
	}
	to := p.peerAt(peer)
	if to.isUp {
		return
	}
	if to.recovery == nil { // else its swaps stay, and are to be removed as they were installed
		to.addr = peer
		p.sessions = append(p.sessions, to)
	}
	to.isUp = true
	to.byMessage = make(map[uint32]*segment, to.segments.Len())
	for s := range to.segments.All() {
		if s.end != nil {
			s.end.startAfresh()
		}
		p.retell(s)
	}
	p.settleEach(to.segments.Snapshot(), p.touch)
	p.askForNextHop(to)
}

// SessionDown says that the session has ended, and with it all its mappings, stale ones too.
func (p *PE) SessionDown(peer netip.Addr) {
	from := p.findPeer(peer)
	if from == nil || !from.isUp && from.recovery == nil {
		return
	}
	p.endSession(from)
	from.recovery = nil
	p.sessions = slices.DeleteFunc(p.sessions, func(at *session) bool { return at == from })
	for s := range from.segments.All() {
		if s.isSwitched() {
			p.tearDown(s, aii.StatusAIIUnreachable)
		}
		p.forgetSession(s)
		p.touch(s)
	}
	p.idle.Push(from)
	p.settle()
}

func (p *PE) endSession(with *session) {
	with.isUp, with.past, with.byMessage = false, past{}, nil
	p.unsend(with)
}

// Tick moves time on. Call it once a second.
func (p *PE) Tick() {
	p.mayHaveLabels = true // others share the label space
	p.now++
	p.settleEach(p.wheel.Due(p.now), p.touch)
}
