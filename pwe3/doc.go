// Package pwe3 signals one PE's pseudowires over LDP: FEC 128 and FEC 129 by
// RFC 8077, and multi-segment pseudowires by RFC 7267 and RFC 6073.
//
// A [PE] is a state machine. Messages and ticks go in; messages and states come
// out. It has no socket, goroutine, lock or clock, so a daemon drives it from its
// own loop. Sessions and the data plane stay the daemon's.
//
// Start with [New], [PE.Set] and [PE.Receive].
//
// # What holds
//
//   - It converges. After any events at both ends, and at most 200 quiet ticks,
//     whether a pseudowire is up follows from the two configurations, given labels
//     and routes enough. That needs no retry from the peer, only that it answers a
//     Label Request. Then nothing is sent while it is up.
//   - [Up] is true, as far as the messages received can tell: both labels stand;
//     PW type, MTU and C bit agree; and neither end has a fault or is on standby.
//     While [State.Stale] is set, the peer's half of that is from before its restart.
//   - The data plane hears of a change before a label is reused or a message leaves.
//     [Config] has the order.
//   - Every message passes [aii.Message.Check], fits a PDU of 4,096 octets, and goes
//     to a peer whose session is up.
//   - A label has one use in the whole PE. It goes back once the peer has released
//     or refused it, or the session has ended. A pseudowire holds at most three for
//     one peer, however often that peer restarts.
//   - A peer's messages take bounded memory. One about a single pseudowire or a group
//     takes no more work among many others than among few.
//   - The same calls in the same order give the same messages.
package pwe3

// How it is built. A segment holds the facts about one pseudowire on one session:
// the mapping that we sent, the one that we hold, and the labels that await a
// Release. An event changes facts and touches the segment. Then settle derives
// what to send from the facts, by one of three rules:
//
//	the segment has an end, which is a configured pseudowire   signalEnd
//	it is paired with a segment on another session             signalRelay
//	neither                                                    withdraw
//
// What that has the daemon do waits in effects.go, which keeps the order. recall.go
// asks for the mappings that we have released, and shelves.go bounds what is remembered
// for that. restart.go carries the facts over from one session to the next.
