package main

import (
	"errors"
	"maps"
	"slices"

	"github.com/aii/aii"
)

// handler is a terminating PE's side of one LDP session, for PW types whose
// control word is optional, such as Ethernet. Each map holds mappings by FEC.Key.
type handler struct {
	prefix                     aii.Aggregate // this PE's Global ID and prefix, if it has them
	configured, sent, received map[aii.FEC]aii.Message
	label                      uint32            // the last one given out
	send                       func(aii.Message) // gives it an ID and sends it
}

func (h *handler) handle(m aii.Message) {
	covered := func(_ aii.FEC, mapping aii.Message) bool { return m.Covers(mapping) }
	switch err := m.Check(); {
	case slices.ContainsFunc(m.Other, isUnknown):
		h.complain(m, aii.StatusUnknownTLV)
	case errors.Is(err, aii.ErrMissing), err != nil && m.Type == aii.LabelMapping:
		h.complain(m, aii.StatusOf(err)) // but a Withdraw with a stray MTU still counts
	case m.Type == aii.LabelMapping:
		h.mapping(m)
	case m.Type == aii.LabelWithdraw:
		if maps.DeleteFunc(h.received, covered); m.Status.Code != aii.StatusWrongCBit { // RFC 8077 7.2
			h.send(m.Release(aii.StatusSuccess))
		}
	case m.Type == aii.LabelRelease:
		maps.DeleteFunc(h.sent, covered)
	case m.Type == aii.LabelRequest:
		h.request(m)
	case m.Status.Code == aii.StatusPWStatus:
		for key, mapping := range h.received {
			if m.Covers(mapping) {
				mapping.PWStatus = m.PWStatus
				h.received[key] = mapping
			}
		}
	}
}

func (h *handler) mapping(m aii.Message) {
	key := m.FEC.Reverse().Key()
	ours, configured := h.configured[key]
	ourMTU, _ := ours.InterfaceParams().MTU()
	mtu, _ := m.InterfaceParams().MTU()
	delete(h.received, m.FEC.Key())
	switch fec, is129 := m.FEC.Generalized(); {
	case !configured && is129 && !h.prefix.Contains(fec.TAII):
		h.send(m.Release(aii.StatusUnknownTAI))
	case !configured: // keep it, as its circuit may yet be provisioned (RFC 7267 4.1)
		h.received[m.FEC.Key()] = m
	case mtu != ourMTU, m.FEC.PWType() != ours.FEC.PWType() && m.FEC.PWType() != aii.PWTypeWildcard:
		h.send(m.Release(aii.StatusMisconfiguration))
	default: // answer with the configured type (RFC 4863 3), and agree on the C bit
		if sent := h.sent[key]; sent.FEC.ControlWord() && !m.FEC.ControlWord() {
			withdraw := sent.Withdraw()
			withdraw.Status.Code = aii.StatusWrongCBit
			h.send(withdraw)
			delete(h.sent, key)
		}
		if _, ok := h.sent[key]; !ok {
			ours.FEC = ours.FEC.WithControlWord(ours.FEC.ControlWord() && m.FEC.ControlWord())
			h.send(h.bind(ours))
		}
		if m.FEC.ControlWord() == h.sent[key].FEC.ControlWord() { // or else wait for the peer's next
			h.received[m.FEC.Key()] = m
		}
	}
}

// bind returns the mapping that stands for a pseudowire, or else makes one. Its
// label is new, so that a late Release of the old one cannot take it down.
func (h *handler) bind(ours aii.Message) aii.Message {
	if _, ok := h.sent[ours.FEC.Key()]; !ok {
		h.label++
		ours.Label = h.label
		h.sent[ours.FEC.Key()] = ours
	}
	return h.sent[ours.FEC.Key()]
}

// request answers for one pseudowire, or for all of a typed wildcard.
func (h *handler) request(m aii.Message) {
	found := false
	for _, ours := range h.configured {
		if m.Withdraw().Covers(ours) { // a Request covers what a Withdraw of its FEC would
			answer := h.bind(ours)
			answer.RequestID, answer.HasRequestID, found = m.ID, true, true
			h.send(answer)
		}
	}
	if !found {
		h.complain(m, aii.StatusNoRoute)
	}
}

func (h *handler) complain(m aii.Message, s aii.Status) {
	h.send(aii.Message{Type: aii.Notification, Status: aii.StatusTLV{Code: s, MessageID: m.ID, MessageType: m.Type}})
}

// isUnknown is true for a TLV that may not be ignored, and is none of RFC 5036's own.
func isUnknown(t aii.TLV) bool {
	return !t.U && !slices.Contains([]uint16{0x0101, 0x0103, 0x0104, 0x0301, 0x0302, 0x0303}, t.Type)
}
