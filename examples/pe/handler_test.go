package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/aii/aii"
)

func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

const (
	toUs   = "saii=2:192.0.2.2:7 taii=1:192.0.2.1:5"
	fromUs = "agi=null saii=1:192.0.2.1:5 taii=2:192.0.2.2:7"
)

// mapping returns one with PW status 0. A FEC 129 gets its MTU here; a FEC 128 has it in the text.
func mapping(fec string, label uint32, mtu uint16) aii.Message {
	m := aii.Message{Type: aii.LabelMapping, ID: 9, FEC: must(aii.ParseFEC(fec)), Label: label, HasPWStatus: true}
	if m.FEC.Type() == aii.FECGeneralized {
		m.Params = must(m.Params.WithMTU(mtu))
	}
	return m
}

func newHandler(send func(aii.Message), configured ...aii.Message) *handler {
	h := newPseudowires(configured, send).handler
	for _, m := range configured {
		m.ID = 0
		h.configured[m.FEC.Key()] = m
	}
	return &h
}

// A terminating PE accepts a mapping, refuses one, and follows a status and a wildcard.
func Example() {
	h := newHandler(func(m aii.Message) { fmt.Println("send", m) }, mapping("fec129 ethernet cw "+fromUs, 0, 1500))
	theirs := mapping("fec129 wildcard "+toUs, 100, 1500)
	h.handle(theirs)
	h.handle(mapping("fec129 ethernet saii=2:192.0.2.2:7 taii=3:192.0.2.3:5", 101, 1500))
	h.handle(theirs.Notify(aii.PWACReceiveFault))
	fmt.Println("their status:", h.received[theirs.FEC.Key()].PWStatus)
	h.handle(aii.Message{Type: aii.LabelWithdraw, FEC: aii.WildcardFEC()})
	fmt.Println("mappings left:", len(h.received))
	// Output:
	// send Label Mapping 0: fec129 ethernet agi=null saii=1:192.0.2.1:5 taii=2:192.0.2.2:7 label=16 mtu=1500 pw-status=forwarding
	// send Label Release 0: fec129 ethernet agi=null saii=2:192.0.2.2:7 taii=3:192.0.2.3:5 label=101 status=(Unassigned/Unrecognized TAI, for Label Mapping 9)
	// their status: ac-receive-fault
	// send Label Release 0: wildcard
	// mappings left: 0
}

func TestHandlerKeepsTheRules(t *testing.T) {
	const plain, withCW = "fec128 ethernet group=0 id=1", "fec128 ethernet cw group=0 id=2"
	type in = []aii.Message
	ours1 := "Label Mapping 0: " + plain + " mtu=1500 label=16 pw-status=forwarding"
	ours2 := "Label Mapping 0: " + withCW + " mtu=1500 label=16 pw-status=forwarding"
	theirs1, theirs2 := mapping(plain+" mtu=1500", 100, 0), mapping(withCW+" mtu=1500", 200, 0)
	noCW2 := mapping("fec128 ethernet id=2 mtu=1500", 201, 0)
	with := func(m aii.Message, change func(*aii.Message)) aii.Message {
		change(&m)
		return m
	}
	about := func(typ aii.MessageType, fec string) aii.Message {
		return aii.Message{Type: typ, ID: 9, FEC: must(aii.ParseFEC(fec))}
	}
	for _, c := range []struct {
		name string
		in   in
		sent []string
		kept string // the labels received
	}{
		{"answered once", in{theirs1, theirs1}, []string{ours1}, "[100]"},
		{"an MTU that differs", in{theirs1, mapping(plain+" mtu=9000", 100, 0)},
			[]string{ours1, "Label Release 0: " + plain + " label=100 status=(Generic Misconfiguration Error, for Label Mapping 9)"}, "[]"},
		{"a PW type that differs", in{mapping("fec129 ppp "+toUs, 100, 1500)},
			[]string{"Label Release 0: fec129 ppp agi=null " + toUs + " label=100 status=(Generic Misconfiguration Error, for Label Mapping 9)"}, "[]"},
		{"not provisioned yet", in{mapping("fec129 ethernet saii=2:2:2 taii=1:192.0.2.1:6", 100, 1500), mapping("fec128 ethernet id=3", 101, 0)}, nil, "[100 101]"},
		{"they want a control word", in{mapping("fec128 ethernet cw id=1 mtu=1500", 100, 0)}, []string{ours1}, "[]"},
		{"they give it up", in{mapping("fec128 ethernet cw id=1 mtu=1500", 99, 0),
			with(theirs1.Withdraw(), func(m *aii.Message) { m.Status.Code = aii.StatusWrongCBit }), theirs1}, []string{ours1}, "[100]"},
		{"we give it up unsent", in{noCW2}, []string{strings.Replace(ours2, " cw", "", 1)}, "[201]"},
		{"we give it up, and the old label is released", in{theirs2, noCW2, with(about(aii.LabelRelease, withCW), func(m *aii.Message) { m.Label = 16 }), noCW2},
			[]string{ours2, "Label Withdraw 0: " + withCW + " label=16 status=(Wrong C-Bit)",
				"Label Mapping 0: fec128 ethernet group=0 id=2 mtu=1500 label=17 pw-status=forwarding"}, "[201]"},
		{"a withdraw with an MTU", in{theirs1, about(aii.LabelWithdraw, plain+" mtu=1500")}, []string{ours1, "Label Release 0: " + plain}, "[]"},
		{"another group", in{theirs1, about(aii.LabelWithdraw, "fec128 ethernet group=7 group-wildcard")},
			[]string{ours1, "Label Release 0: fec128 ethernet group=7 group-wildcard"}, "[100]"},
		{"released, then mapped again", in{theirs1, about(aii.LabelRelease, "wildcard"), theirs1}, []string{ours1, strings.Replace(ours1, "=16", "=17", 1)}, "[100]"},
		{"a request", in{about(aii.LabelRequest, plain)}, []string{strings.Replace(ours1, "=16", "=16 request-id=9", 1)}, "[]"},
		{"a request with ID 0", in{with(about(aii.LabelRequest, plain), func(m *aii.Message) { m.ID = 0 })}, []string{strings.Replace(ours1, "1500 label=16", "1500 label=16 request-id=0", 1)}, "[]"},
		{"a request for nothing", in{about(aii.LabelRequest, "typed-wildcard fec128 ppp")}, []string{"Notification 0: status=(No Route, for Label Request 9)"}, "[]"},
		{"no label", in{about(aii.LabelMapping, plain)}, []string{"Notification 0: status=(Missing Message Parameters, for Label Mapping 9)"}, "[]"},
		{"a wildcard mapping", in{mapping("fec128 ethernet group-wildcard", 100, 0)},
			[]string{"Notification 0: status=(Generic Misconfiguration Error, for Label Mapping 9)"}, "[]"},
		{"an unknown TLV", in{with(theirs1, func(m *aii.Message) { m.Other = []aii.TLV{{Type: 0x3f00}} })},
			[]string{"Notification 0: status=(Unknown TLV, for Label Mapping 9)"}, "[]"},
		{"TLVs to ignore", in{with(theirs1, func(m *aii.Message) { m.Other = []aii.TLV{{Type: 0x3f00, U: true}, {Type: 0x0103}} })}, []string{ours1}, "[100]"},
	} {
		var sent []string
		h := newHandler(func(m aii.Message) {
			if sent = append(sent, m.String()); m.Check() != nil {
				t.Errorf("%s: %v: %v", c.name, m, m.Check())
			}
		}, theirs1, theirs2, mapping("fec129 ethernet "+fromUs, 0, 1500))
		for _, m := range c.in {
			h.handle(m)
		}
		var kept []uint32
		for _, m := range h.received {
			kept = append(kept, m.Label)
		}
		if slices.Sort(kept); !slices.Equal(sent, c.sent) || fmt.Sprint(kept) != c.kept {
			t.Errorf("%s: sent %q and kept %v, want %q and %s", c.name, sent, kept, c.sent, c.kept)
		}
	}
}
