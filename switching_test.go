package aii_test

import (
	"fmt"
	"net/netip"
	"testing"

	"github.com/aii/aii"
)

// These run the switching PE of the example.

func host(n byte) netip.Addr { return netip.AddrFrom4([4]byte{192, 0, 2, n}) }

type network map[netip.Addr]*switchingPE

// newNetwork has a switching PE at each key, which routes AS 64497 to the value.
func newNetwork(next map[byte]byte) network {
	n := network{}
	for at, to := range next {
		s := &switchingPE{address: must(aii.Type2FromAddr(64500, host(at), 0)), ip: host(at), forward: map[aii.FEC]segments{}, label: 100 * uint32(at)}
		must(0, s.routes.Insert(aii.MustParseAggregate("64497:0.0.0.0/0"), host(to)))
		n[host(at)] = s
	}
	return n
}

// carry passes m on as octets, until it is released or leaves the switching PEs.
func (n network) carry(t *testing.T, from, to netip.Addr, m aii.Message) (path string, last aii.Message) {
	for hops := 0; ; hops++ {
		m = decoded(must(m.MarshalBinary()))
		noError(t, m.Check())
		equal(t, "it goes round for ever", hops > 10, false)
		if path += fmt.Sprint(" ", to.As4()[3]); n[to] == nil || m.Type != aii.LabelMapping {
			return path[1:], m
		}
		next, out := n[to].relay(from, m)
		from, to, m = to, next, out
	}
}

func firstMapping() aii.Message {
	return aii.Message{Type: aii.LabelMapping, FEC: fec("fec129 ethernet cw " + type2Ends), Label: 16, Params: params("010405dc 0c040302"), GroupID: 7, HasPWStatus: true}
}

func TestChainOfSwitchingPEs(t *testing.T) {
	n, m := newNetwork(map[byte]byte{11: 12, 12: 13, 13: 2}), firstMapping()
	foreign := point(vector(t, "sppe-static32")[8:] + "0304c0000201")
	kept := []aii.TLV{{Type: 0x096d, U: true, Value: []byte{1}}, {Type: 0x3f00, U: true, F: true}}
	m.SwitchingPoints, m.Other = []aii.SwitchingPoint{foreign}, append(kept[:2:2], aii.TLV{Type: 0x3f01, U: true})

	path, arrived := n.carry(t, host(1), host(11), m)
	equal(t, "the way there", path, "11 12 13 2")
	want := aii.Message{Type: aii.LabelMapping, FEC: m.FEC, Label: 1301, HasLabel: true, Params: params("010405dc 0c040000"), HasPWStatus: true,
		SwitchingPoints: []aii.SwitchingPoint{foreign}, Other: kept}
	for _, at := range []string{"0b", "0c", "0d"} {
		want.SwitchingPoints = append(want.SwitchingPoints, point("0304c00002"+at+vector(t, "sppe-129")[20:100]+"060e020c0000fbf4c00002"+at+"00000000"))
	}
	same(t, "the mapping that arrives", arrived, want)

	answer := firstMapping()
	answer.FEC = arrived.FEC.Reverse() // no switching PE has a route for this direction
	path, arrived = n.carry(t, host(2), host(13), answer)
	equal(t, "the way back", path, "13 12 11 1")
	equal(t, "the FEC that comes back", arrived.FEC.Reverse(), m.FEC)
	var passed []netip.Addr
	for _, p := range arrived.SwitchingPoints {
		passed = append(passed, p.Local, p.Remote)
	}
	same(t, "its switching points", passed, []netip.Addr{host(13), host(2), host(12), {}, host(11), {}})

	for _, stray := range []aii.Message{answer, firstMapping()} {
		_, arrived = n.carry(t, host(3), host(13), stray)
		equal(t, "from a third peer", arrived.Status.Code, aii.StatusPWLoop)
	}
}

func TestRingOfSwitchingPEs(t *testing.T) {
	n := newNetwork(map[byte]byte{11: 12, 12: 13, 13: 11})
	path, last := n.carry(t, host(1), host(11), firstMapping())
	equal(t, "the way round", path, "11 12 13 11 13")
	equal(t, "the answer", last.String(), "Label Release 0: fec129 ethernet cw "+type2Ends+" label=1301 status=(PW Loop Detected, for Label Mapping 0)")

	// The switching points alone show the loop, to a PE that has kept nothing.
	_, looped := newNetwork(map[byte]byte{11: 12, 12: 13, 13: 2}).carry(t, host(1), host(11), firstMapping())
	path, last = newNetwork(map[byte]byte{11: 12}).carry(t, host(13), host(11), looped)
	equal(t, "after a restart", fmt.Sprint(path, ": ", last.Status.Code), "11 13: PW Loop Detected")
}
