// Package pwe3 signals the pseudowires of one router over LDP.
//
// A pseudowire carries a customer's circuit, such as an Ethernet port, across an MPLS network
// between two provider edge routers (PEs). Each PE sends the other a Label Mapping message,
// or mapping, with the label under which it receives the pseudowire's packets. The mapping names
// the pseudowire by a FEC 128 or FEC 129 element (RFC 8077). A multi-segment pseudowire runs between two
// terminating PEs through one or more switching PEs (RFC 6073, RFC 7267). This package can play both roles.
//
// A [PE] is a state machine. It receives configuration, LDP messages and clock ticks, and it calls back
// with messages to send and with changes for the data plane. It has no socket, goroutine, lock or
// clock of its own. The daemon that uses it runs the LDP sessions, and calls it from one goroutine:
//
//   - [New] makes the PE, and [Config] has its callbacks.
//   - [PE.Set] and [PE.Remove] configure pseudowires.
//   - [PE.SessionUp] and [PE.SessionDown] report the LDP sessions.
//   - [PE.Receive] takes each message, as decoded by [aii.Message.Decode].
//   - [PE.Tick] is called once a second.
//
// The file docs/daemon.md in this module describes how to put a PE into a daemon.
//
// # Guarantees
//
//   - Signalling converges. Given enough labels and routes, whether a pseudowire is up depends only on the
//     configurations at its two ends, at most 200 ticks after the last event. The peer need not retry;
//     it need only answer a Label Request. Each peer that exceeds [Config.MaxForeign] can add
//     two ticks to that time, and can leave a switched pseudowire down.
//   - The PE sends nothing about a pseudowire that stays up.
//   - A pseudowire is [Up] only if, by the messages received so far, both labels are advertised, the
//     PW types, MTUs and C bits agree, and neither end has a fault or is on standby.
//     While [State.Stale] is set, the peer's part of that is from before its restart.
//   - The data plane is told of a change before a label is reused or a message is sent. See [Config].
//   - Every message passes [aii.Message.Check], fits a PDU of 4,096 octets, and goes to a peer whose session is up.
//   - A label has one use in the whole PE. It is freed when the peer has released or refused it, or when the
//     session ends. A pseudowire holds at most three labels for one peer, however often that peer restarts.
//   - A peer's messages take bounded memory. The work for a message about one pseudowire or
//     one group does not grow with the number of other pseudowires.
//   - The same calls in the same order produce the same messages.
package pwe3

// How the package is built.
//
// A segment is one FEC on one session. It has two state machines, from package binding: Local for our
// label and Remote for the peer's. An event changes those and touches the segment. Then derive.go
// asks the segment's user which messages are due, and effects.go calls the daemon in the promised order.
//
//	pe.go, config.go, state.go, reason.go   the PE and its exported types
//	receive.go, routes.go                   the dispatch of events
//	derive.go, effects.go                   what is due, and the order of the callbacks
//	segment_local.go, segment_remote.go     the messages that drive each state machine
//	status.go, request.go, answer.go        the PW status, our Label Requests, and the peer's
//	tpe*.go                                 a terminating PE, whose user of a segment is an end
//	spe_*.go                                a switching PE, whose user of a segment is a relay
//	session*.go                             one peer: indexes, limits, released FECs and graceful restart
//	interop.go                              the allowances for FRR and freeRtr
//	../internal/fit                         which mappings agree, and which status bits are faults
