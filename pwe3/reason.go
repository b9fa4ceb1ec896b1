package pwe3

import (
	"fmt"
	"slices"

	"github.com/aii/aii"
)

// Reason says why a pseudowire is down, or that it is up. Its text is like "mtu-mismatch".
type Reason uint8

// A [State] has the first of these that applies. Only Up may carry traffic.
const (
	NoSession     Reason = iota // with its peer
	NoRoute                     // for the active end of a multi-segment pseudowire
	OutOfLabels                 // Labels has none to give
	TypeMismatch                // the peer's mapping has another PW type
	MTUMismatch                 // or another MTU
	LocalFault                  // our Status, or the tunnel, has a fault
	Refused                     // the peer has released or refused our mapping, and we will try again
	NoRemoteLabel               // the peer has sent no mapping, or has withdrawn it
	Negotiating                 // the C bits differ yet, or our next mapping waits for an answer
	RemoteFault                 // the peer's status has a fault
	Standby                     // either status has the standby bit (RFC 6870)
	Up
)

var reasonNames = [...]string{
	NoSession:     "no-session",
	NoRoute:       "no-route",
	OutOfLabels:   "out-of-labels",
	TypeMismatch:  "type-mismatch",
	MTUMismatch:   "mtu-mismatch",
	LocalFault:    "local-fault",
	Refused:       "refused",
	NoRemoteLabel: "no-remote-label",
	Negotiating:   "negotiating",
	RemoteFault:   "remote-fault",
	Standby:       "standby",
	Up:            "up",
}

// String returns text such as "mtu-mismatch".
func (r Reason) String() string {
	if r > Up {
		return fmt.Sprintf("Reason(%d)", uint8(r))
	}
	return reasonNames[r]
}

// MarshalText returns the text of String. What is none of the constants is [aii.ErrInvalid].
func (r Reason) MarshalText() ([]byte, error) {
	if r > Up {
		return nil, invalid("reason", r.String()+" has no name")
	}
	return []byte(r.String()), nil
}

// UnmarshalText reads the text of String.
func (r *Reason) UnmarshalText(b []byte) error {
	i := slices.Index(reasonNames[:], string(b))
	if i < 0 {
		detail := fmt.Sprintf(`%+.40q is no name such as "mtu-mismatch"`, b)
		return &aii.Error{Err: aii.ErrSyntax, Field: "reason", Offset: -1, Detail: detail}
	}
	*r = Reason(i)
	return nil
}
