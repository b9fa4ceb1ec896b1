package replay

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// hellos are those from one address to another, or to a group.
type hellos struct {
	value.Hello
	src, dst netip.Addr
	count    int
	lastAt   int
}

// Hello takes one of LDP's.
func (n *Network) Hello(o *capture.Origin, h value.Hello) {
	key := [2]netip.Addr{o.Src.Addr(), o.Dst.Addr()}
	if n.hellos[key] == nil {
		n.hellos[key] = &hellos{src: key[0], dst: key[1]}
	}
	if !h.Transport.IsValid() {
		h.Transport = key[0]
	}
	all := n.hellos[key]
	all.Hello, all.lastAt = h, o.Serial
	all.count++
}

// routers is what the hellos say of who is who, and who hears whom.
type routers struct {
	network *Network
	all     []*hellos
	byAddr  map[netip.Addr]*hellos    // by any address of the sender
	sent    map[[2]netip.Addr]*hellos // targeted ones, by the two transport addresses
	onLink  map[netip.Addr]*hellos    // the others, by transport address
}

func (n *Network) routers() *routers {
	r := &routers{
		network: n,
		byAddr:  map[netip.Addr]*hellos{},
		sent:    map[[2]netip.Addr]*hellos{},
		onLink:  map[netip.Addr]*hellos{},
	}
	r.all = slices.SortedFunc(maps.Values(n.hellos), func(a, b *hellos) int { return cmp.Compare(a.lastAt, b.lastAt) })
	for _, h := range r.all {
		r.byAddr[h.LSRID] = h
		r.byAddr[h.src] = h
		r.byAddr[h.Transport] = h
	}
	for _, h := range r.all {
		if h.dst.IsMulticast() {
			r.onLink[h.Transport] = h
		} else {
			r.sent[[2]netip.Addr{h.Transport, r.transport(h.dst)}] = h
		}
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

// heard returns the hellos that may have gone from one transport address to the other, or nil.
func (r *routers) heard(from, to netip.Addr) *hellos {
	return cmp.Or(r.sent[[2]netip.Addr{from, to}], r.onLink[from])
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
		return fmt.Sprintf("hellos go one way only, from %v (%v)", h.LSRID, r.network.place(h.lastAt))
	}
	return ""
}

// withoutSession returns the routers that send hellos, but have no connection.
func (r *routers) withoutSession() (found []*Session) {
	isTold := map[[2]netip.Addr]bool{}
	hasSession := map[netip.Addr]bool{}
	for _, s := range r.network.sessions {
		isTold[sorted(s.addresses[0], s.addresses[1])], isTold[sorted(s.lsrIDs[0], s.lsrIDs[1])] = true, true
		for _, addr := range slices.Concat(s.addresses[:], s.lsrIDs[:]) {
			hasSession[addr] = true
		}
	}
	for _, h := range r.all {
		to := r.transport(h.dst)
		if h.dst.IsMulticast() {
			if hasSession[h.Transport] || hasSession[h.LSRID] {
				continue
			}
			to = r.otherOnLink(h)
		}
		pair, ids := sorted(h.Transport, to), sorted(h.LSRID, r.lsrID(to))
		if !isTold[pair] && !isTold[ids] {
			isTold[pair], isTold[ids] = true, true
			found = append(found, &Session{A: ids[0], B: ids[1], Verdict: r.verdict(h, to)})
		}
	}
	return found
}

// otherOnLink returns another router that sends to h's group, or else the group.
func (r *routers) otherOnLink(h *hellos) netip.Addr {
	const enough = 64
	for _, other := range r.all[:min(len(r.all), enough)] {
		if other.dst == h.dst && other.LSRID != h.LSRID {
			return other.Transport
		}
	}
	return h.dst
}

func (r *routers) verdict(h *hellos, to netip.Addr) Verdict {
	v := Verdict{State: Unknown, Place: r.network.place(h.lastAt), Detail: r.between([2]netip.Addr{h.Transport, to})}
	switch {
	case r.heard(to, h.Transport) != nil:
		v.Detail += ", but no connection was captured; capture TCP port 646 too, on every link and for longer"
	case h.count == 1:
		v.Detail += ", but only one was captured; capture for longer"
	case to.IsMulticast():
		v.State, v.Cause = Down, SessionDown
	default:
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
