package pwe3_test

import (
	"net/netip"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/simnet"
	"github.com/aii/aii/pwe3"
	"pgregory.net/rapid"
)

// router plays FRR 8.4.4 or freeRtr with one pseudowire, as they were seen to behave.
// Both always use one label, keep a mapping that they cannot use, and never send one
// again that was released.
type router struct {
	isFRR    bool
	node     *simnet.Node
	peer     netip.Addr
	isUp     bool
	pw       pwe3.Pseudowire
	isSet    bool
	sent     *aii.Message
	received map[aii.FEC]aii.Message
	awaited  int // Releases, without which FRR sends no mapping
}

const routerLabel = 300

func (r *router) send(m aii.Message) { r.node.Send(r.peer, m) }

func (r *router) SessionUp(netip.Addr) {
	r.isUp, r.received = true, map[aii.FEC]aii.Message{}
	r.advertise()
}

func (r *router) SessionDown(netip.Addr) { r.isUp, r.sent, r.received, r.awaited = false, nil, nil, 0 }

func (r *router) Tick() {}

func (r *router) theirs() (aii.Message, bool) {
	m, ok := r.received[r.pw.FEC.Reverse().Key()]
	return m, ok && r.isSet
}

func (r *router) advertise() {
	if !r.isUp || !r.isSet || r.sent != nil || r.awaited > 0 {
		return
	}
	m := aii.Message{Type: aii.LabelMapping, FEC: r.pw.FEC, Params: r.pw.Params, Label: routerLabel}
	m.HasPWStatus = !r.pw.NoStatusTLV
	if theirs, ok := r.theirs(); ok && r.isFRR && !theirs.FEC.ControlWord() {
		m.FEC = m.FEC.WithControlWord(false)
	}
	r.sent = &m
	r.send(m)
}

func (r *router) withdraw(code aii.Status) {
	if r.sent == nil {
		return
	}
	m := r.sent.Withdraw()
	m.Status.Code = code
	if r.isFRR {
		r.awaited++
	} else {
		m.Label, m.HasLabel = 0, false
	}
	r.sent = nil
	r.send(m)
}

func (r *router) configure(pw pwe3.Pseudowire, isSet bool) {
	r.withdraw(aii.StatusSuccess)
	r.pw, r.isSet = pw, isSet
	r.advertise()
}

func (r *router) Receive(_ netip.Addr, m aii.Message) error {
	switch m.Type {
	case aii.LabelMapping:
		r.received[m.FEC.Key()] = m
		isOurs := r.sent != nil && m.FEC.Key() == r.sent.FEC.Key()
		if r.isFRR && isOurs && r.sent.FEC.ControlWord() && !m.FEC.ControlWord() {
			r.withdraw(aii.StatusWrongCBit)
		}
	case aii.LabelWithdraw:
		delete(r.received, m.FEC.Key())
		if isKnown := r.isSet && m.FEC.Key() == r.pw.FEC.Key(); isKnown || !r.isFRR {
			r.send(r.releaseFor(m))
		}
	case aii.LabelRelease:
		if r.awaited > 0 {
			r.awaited--
			r.advertise()
		}
	case aii.Notification:
		if mapping, ok := r.received[m.FEC.Key()]; ok {
			if r.pw.NoStatusTLV {
				panic("a status is notified to a router that has never sent one")
			}
			mapping.PWStatus = m.PWStatus
			r.received[m.FEC.Key()] = mapping
		}
	}
	return nil
}

// releaseFor answers a withdraw, Wrong C-bit or not.
func (r *router) releaseFor(withdraw aii.Message) aii.Message {
	release := withdraw.Release(aii.StatusSuccess)
	if r.isFRR {
		release.FEC = release.FEC.WithControlWord(false)
		return release
	}
	release.Label, release.HasLabel = 0, false
	if release.FEC.Type() == aii.FECGeneralized {
		release.FEC = aii.PWidFEC{PWType: aii.PWTypeEthernet}.FEC()
	}
	return release
}

func TestConvergesAgainstFRR(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { convergeAgainst(t, &router{isFRR: true}, simnet.NewPWid) })
}

func TestConvergesAgainstFreeRtr(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { convergeAgainst(t, &router{}, simnet.NewPWid) })
	rapid.Check(t, func(t *rapid.T) { convergeAgainst(t, &router{}, simnet.NewGeneralized) })
}

func convergeAgainst(t *rapid.T, r *router, newCircuit func(a, b *simnet.Node, id uint32) *simnet.Circuit) {
	choose, net := drawFrom(t), &simnet.Network{T: t}
	us := net.AddPE(pwe3.Config{Address: simnet.Address(simnet.Addr(0), 0)}, false)
	r.node, r.peer = net.AddSpeaker(r), us.Addr
	link, c := net.Join(us, r.node), newCircuit(us, r.node, 1)
	theirs := simnet.Usual
	theirs.ControlWord, theirs.NoStatusTLV = choose(2) == 0, r.isFRR && choose(2) == 0
	r.pw = theirs.Apply(c.Ends[1])
	for range rapid.IntRange(0, 100).Draw(t, "steps") {
		switch n := choose(20); {
		case n < 8:
			net.Links[choose(2)].Deliver()
		case n < 12:
			// Neither router sends a label again once it is released, so we do not renegotiate.
			if operation := choose(simnet.Operations + 2); operation != 5 {
				c.Operate(0, operation)
			}
		case n < 14:
			theirs.MTU = []uint16{1500, 1500, 9000}[choose(3)]
			r.configure(theirs.Apply(r.pw), choose(4) > 0)
		case n < 17:
			for range 1 + choose(5) {
				us.Tick()
			}
		case n < 19:
			link.Open()
		default:
			net.Links[choose(2)].Close()
		}
	}
	net.Flush()
	link.Open()
	for range 2 {
		net.Quiet(200)
		checkAgainst(t, r, c)
		theirs.MTU = 1500
		r.configure(theirs.Apply(r.pw), true)
		c.Operate(0, simnet.Operations-1)
	}
}

func checkAgainst(t *rapid.T, r *router, c *simnet.Circuit) {
	c.Ends[1], c.IsSet[1] = r.pw, r.isSet
	ours, isHeld := r.theirs()
	if !c.IsSet[0] {
		if isHeld {
			t.Fatalf("the router still has %v", ours)
		}
		return
	}
	// freeRtr never gives up its control word.
	isStubborn := !r.isFRR && r.pw.FEC.ControlWord() && !c.Ends[0].FEC.ControlWord()
	state, want := c.State(0), c.Agree() && !isStubborn
	if (state.Reason == pwe3.Up) != want {
		t.Fatalf("it is %v, with %v here and %v there", state, c.Ends[0], r.pw)
	}
	isUpThere := isHeld && r.sent != nil && ours.PWStatus == 0 && ours.FEC.ControlWord() == r.sent.FEC.ControlWord()
	if want && (!isUpThere || ours.Label != state.Label) {
		t.Fatalf("it is %v, but the router has %v and has sent %v", state, ours, r.sent)
	}
	if state.Status != 0 && isUpThere {
		t.Fatalf("it is %v, but the router has not heard", state)
	}
}
