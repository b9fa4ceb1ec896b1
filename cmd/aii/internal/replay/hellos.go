package replay

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// hellos are those from one address to another.
type hellos struct {
	value.Hello
	src, dst netip.Addr
	count    int
	last     stamp
	lastTime time.Time
}

// Hello takes one of LDP's.
func (n *Network) Hello(o *capture.Origin, h value.Hello) {
	key := [2]netip.Addr{o.Src.Addr(), o.Dst.Addr()}
	n.HasLinkHellos = n.HasLinkHellos || key[1].IsMulticast()
	if n.hellos[key] == nil {
		n.hellos[key] = &hellos{src: key[0], dst: key[1]}
	}
	if !h.Transport.IsValid() {
		h.Transport = key[0]
	}
	all := n.hellos[key]
	all.Hello, all.last, all.lastTime = h, stampOf(o), o.Time
	all.count++
}

// routers is what the hellos say of who is who, and who hears whom.
type routers struct {
	network *Network
	all     []*hellos
	byAddr  map[netip.Addr]*hellos    // by any address of the sender
	sent    map[[2]netip.Addr]*hellos // targeted ones, by the two transport addresses
}

func (n *Network) routers() *routers {
	r := &routers{
		network: n,
		byAddr:  map[netip.Addr]*hellos{},
		sent:    map[[2]netip.Addr]*hellos{},
	}
	r.all = slices.SortedFunc(maps.Values(n.hellos), func(a, b *hellos) int {
		return cmp.Compare(a.last.serial, b.last.serial)
	})
	for _, h := range r.all {
		r.byAddr[h.LSRID] = h
		r.byAddr[h.src] = h
		r.byAddr[h.Transport] = h
	}
	// Link hellos say who their sender is, but not whom it wants a session with.
	r.all = slices.DeleteFunc(r.all, func(h *hellos) bool { return h.dst.IsMulticast() })
	for _, h := range r.all {
		r.sent[[2]netip.Addr{h.Transport, r.transport(h.dst)}] = h
	}
	return r
}

func (r *routers) transport(addr netip.Addr) netip.Addr {
	if h := r.byAddr[addr]; h != nil {
		return h.Transport
	}
	return addr
}

func (r *routers) lsrID(addr netip.Addr) netip.Addr {
	if h := r.byAddr[addr]; h != nil {
		return h.LSRID
	}
	return addr
}

// heard returns the hellos from one transport address to the other, or nil.
func (r *routers) heard(from, to netip.Addr) *hellos { return r.sent[[2]netip.Addr{from, to}] }

// fillIn gives s what the hellos know of it.
func (r *routers) fillIn(s *session) {
	for side, addr := range s.addresses {
		s.lsrIDs[side] = cmp.Or(s.lsrIDs[side], r.lsrID(addr))
		if h := r.heard(addr, s.addresses[1-side]); h != nil && h.lastTime.After(s.lastHello) {
			s.lastHello = h.lastTime
		}
	}
}

// between says how hellos pass between two transport addresses.
func (r *routers) between(addresses [2]netip.Addr) string {
	there := r.heard(addresses[0], addresses[1])
	back := r.heard(addresses[1], addresses[0])
	switch {
	case there != nil && back != nil:
		return "hellos pass both ways"
	case there != nil || back != nil:
		h := cmp.Or(there, back)
		return fmt.Sprintf("hellos go one way only, from %v (%v)", h.LSRID, r.network.place(h.last.spot))
	}
	return ""
}

// withoutSession returns the routers that send hellos, but have no connection.
func (r *routers) withoutSession() (found []*Session) {
	isTold := map[[2]netip.Addr]bool{}
	for _, s := range r.network.sessions {
		isTold[sorted(s.addresses[0], s.addresses[1])], isTold[sorted(s.lsrIDs[0], s.lsrIDs[1])] = true, true
	}
	for _, h := range r.all {
		to := r.transport(h.dst)
		pair, ids := sorted(h.Transport, to), sorted(h.LSRID, r.lsrID(to))
		if !isTold[pair] && !isTold[ids] {
			isTold[pair], isTold[ids] = true, true
			found = append(found, &Session{A: ids[0], B: ids[1], Verdict: r.verdict(h, to)})
		}
	}
	return found
}

func (r *routers) verdict(h *hellos, to netip.Addr) Verdict {
	v := Verdict{State: Unknown, Place: r.network.place(h.last.spot), Detail: r.between([2]netip.Addr{h.Transport, to})}
	switch {
	case r.heard(to, h.Transport) != nil:
		v.Detail += ", but no connection was captured; capture TCP port 646 too, on every link and for longer"
	case h.count == 1:
		v.Detail += ", but only one was captured; capture for longer"
	default:
		v.Detail += ", unless only one direction was captured"
		v.State = Down
		v.Cause = SessionDown
		v.By = []netip.Addr{r.lsrID(to)}
	}
	return v
}

func sorted(a, b netip.Addr) [2]netip.Addr {
	if b.Less(a) {
		return [2]netip.Addr{b, a}
	}
	return [2]netip.Addr{a, b}
}
