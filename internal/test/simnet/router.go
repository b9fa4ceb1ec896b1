package simnet

import (
	"net/netip"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3"
)

// Model is a router implementation to imitate. No model sends a mapping again because it was released.
type Model uint8

const (
	// FreeRtr never gives up its control word, and ignores MTUs, statuses and Releases. It answers a request only
	// if it has the circuit, and, for Type 2 AIIs, only if they are in RFC 6723's order.
	FreeRtr Model = iota
	// CyclingFreeRtr is like FreeRtr, but also withdraws and advertises its label again some ticks
	// after it has lost the peer's.
	CyclingFreeRtr
	// FRR imitates FRR 8.4.4. It has no FEC 129, keeps one label for a circuit, advertises only once its
	// withdraws are released, and answers a request with a mapping that has no PW ID.
	FRR
	// Strict implements RFC 8077 and RFC 6723, and nothing more. It forgets a label that the peer releases.
	Strict
	// Slow is like Strict, but refuses a mapping that it has no circuit for, after SlowTicks.
	Slow
)

// SlowTicks is slightly longer than a PE's response timeout.
const SlowTicks = 6

func (m Model) isFreeRtr() bool { return m == FreeRtr || m == CyclingFreeRtr }

func (m Model) isStrict() bool { return m == Strict || m == Slow }

// Router imitates another implementation. It has one neighbour.
type Router struct {
	Model Model
	// Emit sends a message, and returns its ID.
	Emit func(to netip.Addr, m aii.Message) uint32
	// Program, if set, is the data plane.
	Program func(pwe3.State)

	peer      netip.Addr // while the session is up
	now       int
	lastLabel uint32
	circuits  []*routerCircuit
	received  []receivedMapping
	withdrawn []aii.FEC // an entry for each Release that FRR waits for
}

type routerCircuit struct {
	pwe3.Pseudowire
	label     uint32
	sent      *aii.Message
	wasUp     bool
	restartAt int // the tick at which CyclingFreeRtr advertises again

	// These fields track the renegotiation of RFC 6723 4.
	awaitsRelease, awaitsMapping bool
	requestID                    uint32
}

type receivedMapping struct {
	aii.Message
	at int
}

func (r *Router) send(m aii.Message) uint32 { return r.Emit(r.peer, m) }

func (r *Router) circuit(ours aii.FEC) *routerCircuit {
	i := slices.IndexFunc(r.circuits, func(c *routerCircuit) bool { return c.FEC.Key() == ours.Key() })
	if i < 0 {
		return nil
	}
	return r.circuits[i]
}

// RemoteMapping returns the peer's mapping for a FEC, with its latest status, or nil if there is none.
func (r *Router) RemoteMapping(theirs aii.FEC) *aii.Message {
	i := slices.IndexFunc(r.received, func(h receivedMapping) bool { return h.FEC.Key() == theirs.Key() })
	if i < 0 {
		return nil
	}
	return &r.received[i].Message
}

func (r *Router) forget(theirs aii.FEC) {
	r.received = slices.DeleteFunc(r.received, func(h receivedMapping) bool { return h.FEC.Key() == theirs.Key() })
	r.program()
}

func (r *Router) isUp(c *routerCircuit) bool {
	theirs := r.RemoteMapping(c.FEC.Reverse())
	if c.sent == nil || theirs == nil {
		return false
	}
	ourMTU, _ := c.sent.InterfaceParams().MTU()
	theirMTU, _ := theirs.InterfaceParams().MTU()
	paramsMatch := ourMTU == theirMTU && theirs.FEC.PWType() == c.FEC.PWType()
	isUsable := theirs.FEC.ControlWord() == c.sent.FEC.ControlWord() && (theirs.PWStatus == 0 || c.NoStatusTLV)
	return r.Model.isFreeRtr() || paramsMatch && isUsable
}

func (r *Router) program() {
	for _, c := range r.circuits {
		s := pwe3.State{Pseudowire: c.Pseudowire}
		if r.isUp(c) {
			s.Reason, s.Via, s.ControlWord = pwe3.Up, r.peer, c.sent.FEC.ControlWord()
			s.Label, s.RemoteLabel = c.label, r.RemoteMapping(c.FEC.Reverse()).Label
			c.wasUp = true
		}
		if r.Program != nil {
			r.Program(s)
		}
	}
}

// SessionUp implements Speaker.
func (r *Router) SessionUp(peer netip.Addr) {
	r.peer = peer
	for _, c := range r.circuits {
		r.advertise(c, nil)
	}
}

// SessionDown implements Speaker.
func (r *Router) SessionDown(netip.Addr) {
	r.peer, r.received, r.withdrawn = netip.Addr{}, nil, nil
	for _, c := range r.circuits {
		*c = routerCircuit{Pseudowire: c.Pseudowire, label: c.label}
	}
	r.program()
}

// Tick implements Speaker.
func (r *Router) Tick() {
	r.now++
	for _, c := range r.circuits {
		if c.restartAt == r.now && r.RemoteMapping(c.FEC.Reverse()) == nil {
			r.withdraw(c, aii.StatusSuccess)
			r.advertise(c, nil)
		}
	}
	for _, h := range slices.Clone(r.received) {
		if r.Model == Slow && r.now >= h.at+SlowTicks && r.circuit(h.FEC.Reverse()) == nil {
			r.forget(h.FEC)
			r.send(h.Release(aii.StatusUnknownTAI))
		}
	}
}

// Set adds a circuit, or takes it down and brings it back as w.
func (r *Router) Set(w pwe3.Pseudowire) {
	c := r.circuit(w.FEC)
	if c == nil {
		c = new(routerCircuit)
		r.circuits = append(r.circuits, c)
	}
	r.withdraw(c, aii.StatusSuccess)
	c.Pseudowire = w
	r.advertise(c, nil)
}

// Remove removes a circuit, if it is configured.
func (r *Router) Remove(w pwe3.Pseudowire) {
	if c := r.circuit(w.FEC); c != nil {
		if c.awaitsRelease { // A renegotiation must finish first (RFC 6723 4).
			r.request(c)
		}
		r.withdraw(c, aii.StatusSuccess)
		r.circuits = slices.DeleteFunc(r.circuits, func(other *routerCircuit) bool { return other == c })
	}
}

// Renegotiate starts the procedure of RFC 6723 4, if the model implements it and the pseudowire is up.
func (r *Router) Renegotiate(w pwe3.Pseudowire) {
	c := r.circuit(w.FEC)
	if !r.Model.isStrict() || c == nil || !r.isUp(c) {
		return
	}
	release := r.RemoteMapping(c.FEC.Reverse()).Release(aii.StatusSuccess)
	r.forget(release.FEC)
	r.send(release)
	r.withdraw(c, aii.StatusSuccess)
	c.awaitsRelease, c.awaitsMapping = true, true
}

func (r *Router) request(c *routerCircuit) {
	c.awaitsRelease = false
	c.requestID = r.send(aii.Message{Type: aii.LabelRequest, FEC: aii.Message{FEC: c.FEC}.Withdraw().FEC})
}

// advertise sends the circuit's mapping, unless the router is waiting for the peer. It repeats a
// mapping only in answer to a request.
func (r *Router) advertise(c *routerCircuit, request *aii.Message) {
	isWaiting := c.awaitsMapping || slices.Contains(r.withdrawn, c.FEC.Key())
	if !r.peer.IsValid() || isWaiting || c.sent != nil && request == nil {
		return
	}
	if c.sent == nil {
		if c.label == 0 || r.Model != FRR {
			r.lastLabel++
			c.label = 300 + r.lastLabel
		}
		c.sent = &aii.Message{Type: aii.LabelMapping, FEC: c.FEC, Params: c.Params, Label: c.label, HasLabel: true}
		c.sent.HasPWStatus = !c.NoStatusTLV
		if theirs := r.RemoteMapping(c.FEC.Reverse()); theirs != nil && !theirs.FEC.ControlWord() && !r.Model.isFreeRtr() {
			c.sent.FEC = c.FEC.WithControlWord(false)
		}
	}
	r.program()
	m := *c.sent
	if request != nil && r.Model.isStrict() {
		m.RequestID, m.HasRequestID = request.ID, true
	}
	r.send(m)
}

func (r *Router) withdraw(c *routerCircuit, code aii.Status) {
	if c.sent == nil {
		return
	}
	m := c.sent.Withdraw()
	m.Status.Code = code
	switch {
	case r.Model == FRR:
		r.withdrawn = append(r.withdrawn, c.FEC.Key())
	case r.Model.isFreeRtr():
		m.Label, m.HasLabel = 0, false
	}
	c.sent, c.wasUp = nil, false
	r.program()
	r.send(m)
}
