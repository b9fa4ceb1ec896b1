package bench

import (
	"net/netip"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3"
)

// mesh connects PEs through byte buffers. It makes no checks, because they would add to the measured time.
type mesh struct {
	b       *testing.B
	routers []*router
	octets  []byte // every message sent, if isKept is set
	isKept  bool
	sent    int
	spare   [2][]byte // optional buffers that save bringUp from growing its own
}

type router struct {
	*pwe3.PE
	addr   netip.Addr
	routes aii.Table[netip.Addr]
	out    [8][]byte // by the receiver's number
	up     int       // the number of times that a pseudowire was reported up
	swaps  int
}

func routerAddr(i int) netip.Addr { return netip.AddrFrom4([4]byte{192, 0, 2, byte(i)}) }

// labelPool supplies two labels for each of a million pseudowires. That is more than fit in 20 bits, so each
// label is allocated twice. The PE's work is the same, but no data plane could use the labels.
type labelPool struct{ next uint32 }

func (l *labelPool) Get() (uint32, bool) {
	l.next++
	return 16 + l.next%1_000_000, true
}

func (l *labelPool) Put(uint32) {}

func (n *mesh) add(isSwitching bool) *router {
	i := len(n.routers)
	r, lastID := &router{addr: routerAddr(i)}, uint32(0)
	c := pwe3.Config{
		Send: func(peer netip.Addr, m aii.Message) uint32 {
			n.sent++
			lastID++
			m.ID = lastID
			out := &r.out[peer.As4()[3]]
			var err error
			*out, err = m.AppendTo(*out)
			check(n.b, err)
			return lastID
		},
		Changed: func(s pwe3.State) {
			if s.Reason == pwe3.Up {
				r.up++
			}
		},
		MaxForeign: 3_000_000,
		Address:    aii.Type2{GlobalID: 65000, Prefix: uint32(i) << 16},
		LSRID:      r.addr,
		Route:      r.routes.Lookup,
	}
	if isSwitching {
		c.Labels = new(labelPool)
		c.Swapped = func(_ pwe3.Swap, isInstalled bool) {
			if isInstalled {
				r.swaps++
			} else {
				r.swaps--
			}
		}
	}
	r.PE = pwe3.New(c)
	n.routers = append(n.routers, r)
	return r
}

func connect(a, b *router) {
	a.SessionUp(b.addr)
	b.SessionUp(a.addr)
}

// flush delivers messages until none is in flight.
func (n *mesh) flush() {
	for isBusy := true; isBusy; {
		isBusy = false
		for _, from := range n.routers {
			for i, to := range n.routers {
				isBusy = isBusy || len(from.out[i]) > 0
				n.deliver(from, to, &from.out[i])
			}
		}
	}
}

func (n *mesh) tick() {
	for _, r := range n.routers {
		r.Tick()
	}
	n.flush()
}

func (n *mesh) deliver(from, to *router, out *[]byte) {
	if n.isKept {
		n.octets = append(n.octets, *out...)
	}
	for rest := *out; len(rest) > 0; {
		var m aii.Message
		size, err := m.Decode(rest)
		check(n.b, err)
		to.Receive(from.addr, m)
		rest = rest[size:]
	}
	// Only the sender appends to this buffer, and only the receiver has run, so no message is lost.
	*out = (*out)[:0]
}

func (n *mesh) dropBuffers() {
	for _, r := range n.routers {
		r.out = [8][]byte{}
	}
}

func (n *mesh) wantUp(r *router, want int) {
	if r.up != want {
		n.b.Fatalf("%d have come up at %v, want %d", r.up, r.addr, want)
	}
}

var mtu1500 = must(aii.InterfaceParams{}.WithMTU(1500))

// pseudowireKinds has a function for each kind of pseudowire. The function returns the
// configuration, at the router from, of pseudowire i to the router to.
var pseudowireKinds = map[string]func(from, to, i int) pwe3.Pseudowire{
	"128": func(_, to, i int) pwe3.Pseudowire {
		fec := aii.PWidFEC{ControlWord: true, PWType: aii.PWTypeEthernet, PWID: uint32(1 + i), Params: mtu1500}
		return pwe3.Pseudowire{Peer: routerAddr(to), FEC: fec.FEC()}
	},
	"129": func(from, to, i int) pwe3.Pseudowire {
		fec := aii.GIDFEC{ControlWord: true, PWType: aii.PWTypeEthernet, SAII: circuitAt(from, i), TAII: circuitAt(to, i)}
		return pwe3.Pseudowire{Peer: routerAddr(to), FEC: fec.FEC(), Params: mtu1500}
	},
}

func circuitAt(router, i int) aii.AII {
	return aii.Type2{GlobalID: 65000, Prefix: uint32(router) << 16, ACID: uint32(1 + i)}.AII()
}
