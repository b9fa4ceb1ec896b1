package pwe3_test

import (
	"encoding/hex"
	"fmt"
	"log"
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3"
)

// A switching PE routes each mapping by its TAII, adds its own switching point, and sends the
// mapping to the next hop.
func Example_switchingPE() {
	west, east := netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")
	var routes aii.Table[netip.Addr]
	if err := routes.Insert(aii.MustParseAggregate("64497:0.0.0.0/0"), east); err != nil {
		log.Fatal(err)
	}
	sources := map[netip.Addr]aii.Aggregate{
		west: aii.MustParseAggregate("64496:0.0.0.0/0"),
		east: aii.MustParseAggregate("64497:0.0.0.0/0"),
	}
	var lastID uint32
	pe := pwe3.New(pwe3.Config{
		Send: func(peer netip.Addr, m aii.Message) uint32 {
			fmt.Println(m.Type, "to", peer, "with label", m.Label, "and", m.Status.Code)
			lastID++
			return lastID
		},
		Address: aii.Type2{GlobalID: 64500, Prefix: 9},
		LSRID:   netip.MustParseAddr("192.0.2.9"),
		Allow:   func(peer netip.Addr, f aii.GIDFEC) bool { return f.CheckSource(sources[peer]) == nil },
		Route:   routes.Lookup,
		Swapped: func(s pwe3.Swap, isInstalled bool) {
			fmt.Println("swap", s.In, "for", s.Out, "at", s.From, isInstalled)
		},
	})
	pe.SessionUp(west)
	pe.SessionUp(east)

	receive := func(peer netip.Addr, label uint32, ends string) {
		m := aii.Message{Type: aii.LabelMapping, FEC: mustFEC("fec129 ethernet " + ends), Label: label}
		m.Params, _ = m.Params.WithMTU(1500)
		pe.Receive(peer, m)
	}
	receive(west, 100, "saii=64496:192.0.2.1:101 taii=64497:192.0.2.2:102")
	receive(east, 200, "saii=64497:192.0.2.2:102 taii=64496:192.0.2.1:101")
	receive(west, 101, "saii=64496:192.0.2.1:101 taii=64498:192.0.2.3:103")
	pe.SessionDown(east)
	// Output:
	// swap 16 for 100 at 192.0.2.1 true
	// Label Mapping to 192.0.2.2 with label 16 and Success
	// swap 17 for 200 at 192.0.2.2 true
	// Label Mapping to 192.0.2.1 with label 17 and Success
	// Label Release to 192.0.2.1 with label 101 and AII Unreachable
	// swap 16 for 100 at 192.0.2.1 false
	// swap 17 for 200 at 192.0.2.2 false
	// Label Withdraw to 192.0.2.1 with label 17 and AII Unreachable
	// Label Release to 192.0.2.1 with label 100 and AII Unreachable
}

// This example fills the table behind Config.Route from BGP. One neighbour supplies all the
// routes here; with several neighbours, insert the best path for each aggregate. The pseudowire
// finds the new route when it next retries.
func ExampleConfig_route() {
	var routes aii.Table[netip.Addr]
	pe := pwe3.New(pwe3.Config{Send: printer(), Address: aii.Type2{GlobalID: 65001, Prefix: 1}, Route: routes.Lookup})
	pe.SessionUp(neighbour)
	w := pwe3.Pseudowire{FEC: mustFEC("fec129 ethernet saii=65001:0.0.0.1:5 taii=65000:192.0.2.1:7")}
	w.Params, _ = w.Params.WithMTU(1500)
	logError(pe.Set(w))
	state, _ := pe.State(w.Peer, w.FEC)
	fmt.Println(state)

	// These are the NLRIs of an MP_REACH_NLRI whose next hop is the neighbour. One bad NLRI
	// invalidates the whole UPDATE (RFC 7267 4.1.3), so decode them all before using any.
	encoded, _ := hex.DecodeString("800000fde8000000030000fde8c0000201")
	var update []aii.MSPWNLRI
	for route, err := range aii.Routes[aii.MSPWNLRI](encoded, false) {
		if err != nil {
			fmt.Println("malformed UPDATE:", err)
			return
		}
		update = append(update, route.NLRI)
	}
	for _, route := range update {
		if route.CheckSource(aii.MustParseAggregate("65000:0.0.0.0/0")) == nil {
			logError(routes.Insert(route.Aggregate, neighbour)) // For MP_UNREACH_NLRI, call Delete instead.
		}
	}
	pe.Tick()
	// Output:
	// down: no route to 65000:192.0.2.1:7
	// to 192.0.2.2 Label Mapping 1: fec129 ethernet agi=null saii=65001:0.0.0.1:5 taii=65000:192.0.2.1:7 label=16 mtu=1500 pw-status=forwarding
}
