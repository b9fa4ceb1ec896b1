// Package binding has the two state machines of one pseudowire FEC on one LDP session.
// [Local] is the label that we advertise, and [Remote] is the label that the peer advertises.
//
// Each changes only through methods that are named for events. Neither sends a message,
// reads a clock or knows of the other: package pwe3 reads their states and decides what to send.
package binding

import "github.com/aii/aii"

// Element is what a mapping says about its FEC, apart from the identifiers that name the pseudowire.
type Element struct {
	// Encoding is a FEC 129's AGI, SAII and TAII, if they were not sent in their normal form.
	Encoding    string
	GroupID     uint32
	PWType      aii.PWType
	ControlWord bool
	HasGroupID  bool // whether a FEC 129 has a group TLV beside it
}
