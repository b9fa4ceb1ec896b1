package pwe3

import (
	"fmt"
	"iter"
	"net/netip"
	"strconv"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3/internal/binding"
)

// State is how a pseudowire stands. It is comparable.
type State struct {
	Pseudowire // exactly as it was set

	Reason             Reason
	Via                netip.Addr // the peer that it is signalled to
	Label, RemoteLabel uint32     // to receive under, and to send under; 0 for none
	ControlWord        bool       // as agreed
	RemoteType         aii.PWType
	RemoteParams       aii.InterfaceParams
	RemoteStatus       aii.PWStatus
	Refusal            aii.Status   // why the peer refused our mapping; Success if it did not say
	Stale              bool         // the peer's mapping is from before its restart
	Tunnel             aii.PWStatus // as given to SetTunnel for Via
}

// State returns that of the pseudowire that was set with this Peer and FEC.Key.
func (p *PE) State(peer netip.Addr, f aii.FEC) (State, bool) {
	e := p.findEnd(peer, &f)
	if e == nil {
		return State{}, false
	}
	return p.stateOf(e, e.outlook()), true
}

// All returns the state of each pseudowire that was set, in an order that the calls
// so far decide. The loop may call any method; it does not visit what it adds.
func (p *PE) All() iter.Seq[State] {
	return func(yield func(State) bool) {
		for _, e := range p.ends.Snapshot() {
			if e.segment != nil && !yield(p.stateOf(e, e.outlook())) {
				return
			}
		}
	}
}

// outlook is the small part of a State, which is kept to tell whether that has changed.
type outlook struct {
	via                *session
	label, remoteLabel uint32
	remoteStatus       aii.PWStatus
	refusal            aii.Status
	remoteType         aii.PWType
	reason             Reason
	controlWord        bool
	isStale            bool
	isOutdated         bool // of one that was reported: something has changed since that it does not show
}

// via returns the peer that e is signalled to, or nil while it listens to all.
func (e *end) via() *session {
	s := e.segment
	if e.isListening() && (s.hasSession() || !s.session.addr.IsValid()) {
		return nil
	}
	return s.session
}

func (e *end) outlook() outlook {
	s := e.segment
	o := outlook{via: e.via(), reason: e.reason(), isStale: s.holdsStale()}
	if s.local.IsAdvertised() {
		o.label = s.local.Label()
	}
	if e.isRefused {
		o.refusal = e.refusal
	}
	if s.remote.IsUsable() {
		o.remoteLabel = s.remote.Label()
		o.remoteType = s.heldType()
		o.remoteStatus = e.remoteStatus()
		o.controlWord = s.local.IsAdvertised() && s.local.Element().ControlWord && s.remote.Element().ControlWord
	}
	if twin := s.mistypedTwin(); twin != nil {
		o.remoteType = twin.pwType
	}
	return o
}

// mistypedTwin returns the FEC 128 that the peer has sent in the place of the one for s, or nil.
func (s *segment) mistypedTwin() *segment {
	if s.remote.IsUsable() {
		return nil
	}
	for twin := range s.twins {
		if twin.end == nil && twin.remote.IsUsable() {
			return twin
		}
	}
	return nil
}

func (e *end) reason() Reason {
	s := e.segment
	verdict := fit.Fits
	if s.remote.IsUsable() {
		here := fit.TermsOf(e.element.PWType, s.local.Element().ControlWord, e.params)
		there := fit.TermsOf(s.heldType(), s.remote.Element().ControlWord, s.remote.Params())
		if e.ignoresMTU {
			there.MTU = here.MTU
		}
		verdict = fit.Compare(here, there)
	}
	isPlaced := s.session.addr.IsValid()
	switch {
	case isPlaced && !s.hasSession():
		return NoSession
	case !isPlaced && e.role == active:
		return NoRoute
	case s.local.State() == binding.AwaitingLabel:
		return OutOfLabels
	case verdict == fit.TypeMismatch || s.mistypedTwin() != nil:
		return TypeMismatch
	case verdict == fit.MTUMismatch:
		return MTUMismatch
	case fit.IsFault(e.ownStatus()):
		return LocalFault
	case e.isRefused:
		return Refused
	case !s.remote.IsUsable():
		return NoRemoteLabel
	case e.wantsMapping() && (!s.local.IsAdvertised() || verdict == fit.ControlWordMismatch):
		return Negotiating
	case fit.IsFault(e.remoteStatus()):
		return RemoteFault
	case (e.ownStatus()|e.remoteStatus())&aii.PWStandby != 0:
		return Standby
	}
	return Up
}

func (p *PE) stateOf(e *end, o outlook) State {
	s := e.segment
	state := State{
		Pseudowire:   Pseudowire{Status: e.status, NoStatusTLV: e.noStatusTLV, IgnoreMTU: e.ignoresMTU},
		Reason:       o.reason,
		Label:        o.label,
		RemoteLabel:  o.remoteLabel,
		ControlWord:  o.controlWord,
		RemoteType:   o.remoteType,
		RemoteStatus: o.remoteStatus,
		Refusal:      o.refusal,
		Stale:        o.isStale,
	}
	if o.via != nil {
		state.Via, state.Tunnel = o.via.addr, o.via.tunnel
	}
	if e.role == fixed {
		state.Peer = s.session.addr.Unmap()
	}
	if e.isPeerMapped {
		state.Peer = netip.AddrFrom16(state.Peer.As16())
	}
	if s.isGeneralized() {
		state.FEC = p.generalized(&s.name, e.element, ours).FEC()
		state.Params, state.GroupID = e.params, e.element.GroupID
	} else {
		state.FEC = pwidOf(&s.name, e.element, e.params)
	}
	if s.remote.IsUsable() {
		state.RemoteParams = s.remote.Params()
	}
	return state
}

// String returns a line that says why, with the values, such as
// "down: MTU 1500 here, 9000 there". It does not name the pseudowire.
func (s State) String() string {
	if s.Reason != Up {
		return "down: " + s.why()
	}
	// A daemon logs this for each pseudowire, and fmt would cost as much as the signalling.
	b := make([]byte, 0, 96)
	b = strconv.AppendUint(append(b, "up: our label "...), uint64(s.Label), 10)
	b = strconv.AppendUint(append(b, ", theirs "...), uint64(s.RemoteLabel), 10)
	b = appendMTU(append(b, ", their MTU "...), s.RemoteParams)
	b = strconv.AppendBool(append(b, ", control word "...), s.ControlWord)
	if s.Stale {
		b = append(b, ", stale"...)
	}
	return string(b)
}

func (s *State) why() string {
	switch s.Reason {
	case NoSession:
		return fmt.Sprint("no session with ", s.Via)
	case NoRoute:
		g, _ := s.FEC.Generalized()
		return fmt.Sprint("no route to ", g.TAII)
	case OutOfLabels:
		return "no label is free"
	case TypeMismatch:
		return fmt.Sprintf("PW type %v here, %v there", s.FEC.PWType(), s.RemoteType)
	case MTUMismatch:
		here := aii.Message{FEC: s.FEC, Params: s.Params}.InterfaceParams()
		return fmt.Sprintf("MTU %s here, %s there", appendMTU(nil, here), appendMTU(nil, s.RemoteParams))
	case LocalFault, RemoteFault, Standby:
		return fmt.Sprintf("status %v here, %v there", s.Status|s.Tunnel, s.RemoteStatus)
	case Refused:
		if s.Refusal == aii.StatusSuccess {
			return "the peer has released our label"
		}
		return fmt.Sprint("the peer has refused our label: ", s.Refusal)
	case NoRemoteLabel:
		return "no label from the peer"
	case Negotiating:
		if s.Label == 0 {
			return "negotiating: our next label waits for the peer's answer"
		}
		return "negotiating: the peer wants a control word, and has yet to give it up"
	}
	return s.Reason.String()
}

func appendMTU(b []byte, params aii.InterfaceParams) []byte {
	mtu, ok := params.MTU()
	if !ok {
		return append(b, "none"...)
	}
	return strconv.AppendUint(b, uint64(mtu), 10)
}
