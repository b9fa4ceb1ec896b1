package aii_test

import (
	"fmt"
	"log"
	"net/netip"
	"slices"

	"github.com/aii/aii"
)

// switchingPE places multi-segment pseudowires (RFC 7267 4.2.3).
type switchingPE struct {
	address aii.Type2 // with AC ID 0
	ip      netip.Addr
	routes  aii.Table[netip.Addr]
	forward map[aii.FEC]segments // by Key
	label   uint32               // the last one given out
}

// segments has the peers on the two sides of a pseudowire.
type segments struct{ from, to netip.Addr }

// relay takes a FEC 129 mapping whose target is not local, and that has passed the
// checks of examples/pe's handler. It returns the mapping for the next PE, or the
// refusal for the last.
func (s *switchingPE) relay(from netip.Addr, m aii.Message) (to netip.Addr, out aii.Message) {
	fec, _ := m.FEC.Generalized()
	local, _ := s.address.Aggregate(64)
	to, routed := s.routes.Lookup(fec.TAII)
	earlier, isRepeat := s.forward[m.FEC.Key()]
	first, isReverse := s.forward[m.FEC.Reverse().Key()]
	if isReverse { // it retraces the first direction, whatever the routes say
		to, routed = first.from, true
	}
	switch {
	case m.PassedThrough(s.address, s.ip), local.Contains(fec.SAII), to == from,
		isRepeat && from != earlier.from, isReverse && from != first.to:
		return from, m.Release(aii.StatusPWLoop)
	case !routed:
		return from, m.Release(aii.StatusAIIUnreachable)
	case m.ExplicitRoute != nil: // to this PE, which does not follow one (RFC 7392), it is unknown
		return from, aii.Message{Type: aii.Notification, Status: aii.StatusTLV{Code: aii.StatusUnknownTLV, MessageID: m.ID, MessageType: m.Type}}
	case !isReverse:
		s.forward[m.FEC.Key()] = segments{from, to}
	}

	point := aii.SwitchingPoint{Local: s.ip, AGI: fec.AGI, SAII: fec.SAII, TAII: fec.TAII, Address: s.address}
	if n := len(m.SwitchingPoints); n == 0 || m.SwitchingPoints[n-1].Local != from {
		point.Remote = from // RFC 6073 7.4.1
	}
	if _, _, ok := m.Params.VCCV(); ok { // this PE supports no type of it (RFC 6073 7.4.2)
		m.Params, _ = m.Params.Without(aii.ParamVCCV).With(aii.ParamVCCV, []byte{0, 0})
	}
	s.label++ // the label, and any group ID, are this PE's own (RFC 6073 7.5)
	out = aii.Message{Type: aii.LabelMapping, FEC: m.FEC, Label: s.label, Params: m.Params,
		PWStatus: m.PWStatus, HasPWStatus: m.HasPWStatus, SwitchingPoints: append(slices.Clip(m.SwitchingPoints), point)}
	for _, tlv := range m.Other {
		if tlv.U && tlv.F || tlv.Type == 0x096D { // the latter: a switching point that did not parse
			out.Other = append(out.Other, tlv)
		}
	}
	return to, out
}

// A switching PE routes each mapping by its target, adds itself and sends it on.
func Example_switchingPE() {
	s := switchingPE{ip: netip.MustParseAddr("192.0.2.9"), forward: map[aii.FEC]segments{}, label: 15}
	s.address, _ = aii.Type2FromAddr(64500, s.ip, 0)
	if err := s.routes.Insert(aii.MustParseAggregate("64497:0.0.0.0/0"), netip.MustParseAddr("192.0.2.2")); err != nil {
		log.Fatal(err)
	}
	for _, received := range []struct{ from, taii string }{
		{"192.0.2.1", "64497:192.0.2.2:102"}, {"192.0.2.1", "64498:192.0.2.3:103"}, {"192.0.2.2", "64497:192.0.2.4:104"},
	} {
		fec := aii.GIDFEC{PWType: aii.PWTypeEthernet, SAII: aii.MustParse("64496:192.0.2.1:101"), TAII: aii.MustParse(received.taii)}
		to, out := s.relay(netip.MustParseAddr(received.from), aii.Message{Type: aii.LabelMapping, ID: 7, FEC: fec.FEC(), Label: 100})
		if out.Type == aii.LabelMapping {
			fmt.Println(out.Type, "to", to, out.SwitchingPoints[0])
		} else {
			fmt.Println(out.Type, "to", to, out.Status)
		}
	}
	// Output:
	// Label Mapping to 192.0.2.2 local=192.0.2.9 remote=192.0.2.1 agi=null saii=64496:192.0.2.1:101 taii=64497:192.0.2.2:102 address=64500:192.0.2.9:0
	// Label Release to 192.0.2.1 AII Unreachable, for Label Mapping 7
	// Label Release to 192.0.2.2 PW Loop Detected, for Label Mapping 7
}

// A ping tests the label that it travels under, so it carries the FEC that came
// with that label: the one that the target advertised, not reversed. Nokia's
// routers send that one too.
func ExamplePingFEC() {
	fec, err := aii.ParseFEC("fec129 ethernet cw agi=65000:100 saii=192.0.2.2 taii=192.0.2.1")
	if err != nil {
		log.Fatal(err)
	}
	received := aii.Message{Type: aii.LabelMapping, FEC: fec, Label: 100} // from 192.0.2.2

	ping := aii.PingFEC{Sender: netip.MustParseAddr("192.0.2.1"), Remote: netip.MustParseAddr("192.0.2.2"), FEC: received.FEC}
	sub, err := ping.AppendTo(nil) // for the Target FEC Stack TLV
	fmt.Printf("under label %d: %x %v\n", received.Label, sub, err)
	// Output: under label 100: 000b0020c0000201c000020200050108000afde8000000640104c00002020104c0000201 <nil>
}
