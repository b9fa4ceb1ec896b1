package pwe3

import (
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/binding"
	"github.com/aii/aii/pwe3/internal/list"
	"github.com/aii/aii/pwe3/internal/timer"
)

// responseTimeout is how many ticks the PE waits for the peer to react to one of its messages.
const responseTimeout = binding.ReleaseTimeout

// PE signals the pseudowires of one provider edge router to all its peers.
// It is not safe for concurrent use, even by goroutines that only read it.
//
// A peer is named by its LSR ID. An IPv4-mapped IPv6 address names the same peer as
// the IPv4 address, and the callbacks receive the form that was passed to SessionUp.
type PE struct {
	config    Config
	localAIIs aii.Aggregate // those under config.Address

	peers    map[netip.Addr]*session // by the unmapped address
	sessions []*session              // those that are up or restarting, the oldest first
	nowhere  *session                // holds the ends that have no peer yet, and is never up

	ends     list.Indexed[*end]
	placed   map[string]*end     // the ends without a Peer, by name.identifiers
	switched map[string]*segment // one segment of each pair, by name.identifiers

	overflowed        []*session // those whose tables of released FECs have evicted a FEC 129; an entry may be nil
	lastEviction      timer.Tick // of a FEC 129, from any table
	mustStartSearches bool       // set when overflowed gets its first session, and cleared by the next Tick

	now            timer.Tick
	timers         timer.Wheel[*segment]
	releasedTimers timer.Wheel[*releasedFEC]

	dirty list.Queue[*segment] // the segments to derive
	idle  list.Queue[*session] // the sessions that may no longer be needed
	effects

	awaitingLabel list.Indexed[*end]
	mayHaveLabels bool // false from a failed Labels.Get until the next Put or Tick

	receiveErr error // why the message that is being received was refused

	keyBuf, buf []byte // scratch space, so that ordinary messages allocate nothing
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
		nowhere:  newSession(netip.Addr{}),
		placed:   map[string]*end{},
		switched: map[string]*segment{},
	}
	if c.Address != (aii.Type2{}) {
		p.localAIIs, _ = c.Address.Aggregate(64) // Every Type 2 has such an aggregate.
	}
	return p
}

// Tick advances the PE's clock, which times its retries and timeouts. Call it once a second.
func (p *PE) Tick() {
	p.mayHaveLabels = true // Other users of the label space may have freed some.
	p.now++
	p.settleEach(p.appendNewSearches(p.timers.Due(p.now)), p.touch, p.releasedTimers.Due(p.now))
}

func invalid(field, detail string) error {
	return &aii.Error{Err: aii.ErrInvalid, Field: field, Offset: -1, Detail: detail}
}
