package binding

import (
	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/timer"
)

// RemoteState is the state of a [Remote].
type RemoteState uint8

const (
	// RemoteIdle means that we have no mapping from the peer.
	RemoteIdle RemoteState = iota
	// Established means that we have the peer's mapping, and may send under its label.
	Established
	// WrongCBit means that the peer has withdrawn its mapping with Wrong C-bit. We have not
	// answered, and its next mapping should follow (RFC 8077 7.2).
	WrongCBit
	// Reestablished is Established after WrongCBit. The peer may take our
	// next plain Release for the answer to its Wrong C-bit withdraw.
	Reestablished
	// Stale means that the mapping is from before the peer's restart. We may
	// send under its label, but must not release it (RFC 3478 3.3).
	Stale
)

// Remote is the peer's label binding for one FEC on one session, after RFC 3215 3.6 to 3.9.
// The zero value is idle. The table gives the next state, and a dot means no change.
//
//	Event             RemoteIdle     Established    WrongCBit      Reestablished  Stale
//	Mapped            Established    .              Reestablished  .              Established
//	Notified          .              .              .              .              .
//	Withdrawn         .              RemoteIdle     RemoteIdle     RemoteIdle     RemoteIdle
//	WithdrawnForCBit  WrongCBit      WrongCBit      .              WrongCBit      WrongCBit
//	Release           .              RemoteIdle     RemoteIdle     RemoteIdle     RemoteIdle
//	PeerRestarting    .              Stale          RemoteIdle     Stale          .
//	RecoveryEnded     .              .              .              .              RemoteIdle
//	SessionDown       .              RemoteIdle     RemoteIdle     RemoteIdle     RemoteIdle
//
// WrongCBit has a deadline. If no mapping has come by then, the caller sends a Release.
type Remote struct {
	mapping  Mapping    // the latest, which may have ended
	deadline timer.Tick // when WrongCBit times out; 0 in the other states
	state    RemoteState
	// isNotified says that the status is from a Notification. Notified
	// sets it, and a mapping that is no repeat clears it.
	isNotified bool
}

// Mapping is a Label Mapping from the peer.
type Mapping struct {
	Element   Element
	Params    aii.InterfaceParams
	Label     uint32
	MessageID uint32
	Status    aii.PWStatus
	HasStatus bool
	Weight    uint8 // how many times it counts against a limit on mappings
}

// State returns the state.
func (r *Remote) State() RemoteState { return r.state }

// IsIdle reports whether the state is RemoteIdle.
func (r *Remote) IsIdle() bool { return r.state == RemoteIdle }

// IsUsable reports whether we may send under the peer's label.
func (r *Remote) IsUsable() bool { return r.state != RemoteIdle && r.state != WrongCBit }

// Label returns the label of the latest mapping, even if that has ended.
func (r *Remote) Label() uint32 { return r.mapping.Label }

// Element returns the element of the latest mapping, even if that has ended.
func (r *Remote) Element() Element { return r.mapping.Element }

// ControlWord returns the C bit of the latest mapping.
func (r *Remote) ControlWord() bool { return r.mapping.Element.ControlWord }

// PWType returns the PW type of the latest mapping.
func (r *Remote) PWType() aii.PWType { return r.mapping.Element.PWType }

// Params returns the interface parameters of the mapping. They are empty in RemoteIdle.
func (r *Remote) Params() aii.InterfaceParams { return r.mapping.Params }

// MessageID returns the ID of the latest mapping.
func (r *Remote) MessageID() uint32 { return r.mapping.MessageID }

// Weight returns the weight of the mapping, or 0 in RemoteIdle.
func (r *Remote) Weight() uint8 { return r.mapping.Weight }

// Status returns the peer's latest PW status, from a mapping or a Notification.
func (r *Remote) Status() aii.PWStatus { return r.mapping.Status }

// HasStatus reports whether the first mapping with this label had a PW status.
func (r *Remote) HasStatus() bool { return r.mapping.HasStatus }

// IsNotified reports whether the peer has sent a PW status in a Notification since that first mapping.
func (r *Remote) IsNotified() bool { return r.isNotified }

// Deadline returns when WrongCBit times out, or 0.
func (r *Remote) Deadline() timer.Tick { return r.deadline }

// IsOverdue reports whether the mapping that should follow a Wrong C-bit withdraw is late.
func (r *Remote) IsOverdue(now timer.Tick) bool {
	return r.state == WrongCBit && now.Reached(r.deadline)
}

// Mapped says that the peer has sent a mapping. It reports whether that starts a
// binding or changes its terms: the element, the parameters or the use of the status TLV.
// If followsWrongCBit is true, the caller has left a Wrong C-bit withdraw of the FEC
// unanswered without telling this binding, and the next state is Reestablished.
func (r *Remote) Mapped(m *Mapping, followsWrongCBit bool) (hasNewTerms bool) {
	old, status, hasStatus := &r.mapping, m.Status, m.HasStatus
	isRepeat := (r.state == Established || r.state == Reestablished) && m.Label == old.Label
	if isRepeat { // The first mapping has settled how a status is signalled (RFC 8077 6.3.3).
		if !old.HasStatus || !m.HasStatus {
			status = old.Status
		}
		hasStatus = old.HasStatus
	}
	hasNewTerms = !r.IsUsable() || m.Element != old.Element || m.Params != old.Params || hasStatus != old.HasStatus
	r.mapping = *m
	r.mapping.Status, r.mapping.HasStatus, r.isNotified = status, hasStatus, r.isNotified && isRepeat
	if followsWrongCBit || r.state == WrongCBit || r.state == Reestablished {
		r.state, r.deadline = Reestablished, 0
	} else {
		r.state = Established
	}
	return hasNewTerms
}

// Notified says that the peer has sent a PW status in a Notification.
func (r *Remote) Notified(status aii.PWStatus) {
	if !r.IsIdle() {
		r.mapping.Status, r.isNotified = status, true
	}
}

// Withdrawn says that the peer has withdrawn its mapping.
func (r *Remote) Withdrawn() { r.end() }

// WithdrawnForCBit says that the peer has withdrawn its mapping with Wrong C-bit, and has until the
// deadline to send the next. The element and label are the withdraw's, for the case that we had no mapping.
func (r *Remote) WithdrawnForCBit(e Element, label uint32, deadline timer.Tick) {
	if r.IsIdle() {
		r.mapping, r.isNotified = Mapping{Element: e, Label: label}, false
	}
	if r.state != WrongCBit {
		r.state, r.deadline = WrongCBit, deadline
	}
}

// Release says that we give up the peer's mapping.
func (r *Remote) Release() { r.end() }

// PeerRestarting says that the session has ended, but that the peer goes on forwarding.
func (r *Remote) PeerRestarting() {
	if r.IsUsable() {
		r.state = Stale
		return
	}
	r.end()
}

// RecoveryEnded says that the peer's time to send its mappings again
// is over. It reports whether that ends the mapping.
func (r *Remote) RecoveryEnded() (wasStale bool) {
	wasStale = r.state == Stale
	if wasStale {
		r.end()
	}
	return wasStale
}

// SessionDown says that the session has ended.
func (r *Remote) SessionDown() { *r = Remote{} }

// end drops the parameters, which may be long, because an idle binding counts against no limit.
func (r *Remote) end() {
	r.state, r.deadline = RemoteIdle, 0
	r.mapping.Params, r.mapping.Weight = aii.InterfaceParams{}, 0
}
