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
	last     stamp
	attempts int // the most that one file has
	// Each file is counted apart, because another may have copies of the same hellos.
	byFile map[int]helloAttempts
}

// helloAttempts counts the hellos in one file, without a mirror's copies.
type helloAttempts struct {
	count    int
	lastTime time.Time
	serials  [minAttempts - 1]int // of the last few
}

// Hello takes one of LDP's.
func (n *Network) Hello(o *capture.Origin, h value.Hello) {
	key := [2]netip.Addr{o.Src.Addr(), o.Dst.Addr()}
	n.HasLinkHellos = n.HasLinkHellos || key[1].IsMulticast()
	if n.hellos[key] == nil {
		n.hellos[key] = &hellos{src: key[0], dst: key[1], byFile: map[int]helloAttempts{}}
	}
	if !h.Transport.IsValid() {
		h.Transport = key[0]
	}
	all := n.hellos[key]
	all.Hello, all.last = h, stampOf(o)
	a := all.byFile[o.File()]
	if a.count > 0 && o.Time.Sub(a.lastTime).Abs() < capture.MinRetryInterval {
		return
	}
	a.serials[a.count%len(a.serials)] = o.Serial
	a.count++
	a.lastTime = o.Time
	all.byFile[o.File()] = a
	all.attempts = max(all.attempts, a.count)
}

// routers is what the hellos say of who is who, and who hears whom.
type routers struct {
	network *Network
	all     []*hellos
	byAddr  map[netip.Addr]*hellos    // by any address of the sender
	sent    map[[2]netip.Addr]*hellos // by the two transport addresses; link hellos have no second
}

func newRouters(n *Network) *routers {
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
		if h.dst.IsMulticast() {
			r.sent[[2]netip.Addr{h.Transport, {}}] = h
		}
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

// hellosAfter counts the targeted or else the link hellos that follow a frame in its file, up to minAttempts-1.
func (r *routers) hellosAfter(at stamp, from, to netip.Addr) (count int) {
	h := cmp.Or(r.heard(from, to), r.heard(from, netip.Addr{}))
	if h == nil {
		return 0
	}
	for _, serial := range h.byFile[at.file()].serials {
		if serial > at.serial {
			count++
		}
	}
	return count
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
	case h.attempts < minAttempts:
		v.Detail += ", but too few were captured; " + captureLonger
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
