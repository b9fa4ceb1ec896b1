package aii_test

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"maps"
	"net/netip"
	"sync/atomic"

	"github.com/aii/aii"
)

// This example reads the messages of a PDU, and answers a Label Withdraw. Package pwe3
// implements the complete rules for a PE.
func Example() {
	const prefixMapping = "040000170000000c01000007020001180a00000200000400000003"
	messages, _ := hex.DecodeString(prefixMapping + "0402001c000000240100000c8080050400000000000000c80200000400000011")
	for len(messages) > 0 {
		var m aii.Message
		n, err := m.Decode(messages)
		messages = messages[n:]
		switch {
		case errors.Is(err, aii.ErrNotPseudowire): // for the daemon's other code
		case err != nil:
			fmt.Println("end the session with", aii.StatusOf(err))
			return
		case m.Type == aii.LabelWithdraw && m.Status.Code != aii.StatusWrongCBit:
			release := m.Release(aii.StatusSuccess)
			release.ID = 1
			octets, err := release.AppendTo(nil)
			fmt.Printf("%v\n%x %v\n", m, octets, err)
		}
	}
	// Output:
	// Label Withdraw 36: fec128 ethernet cw group=0 id=200 label=17
	// 0403001c000000010100000c8080050400000000000000c80200000400000011 <nil>
}

// Build a FEC 129 element from the loopback addresses of two PEs.
func ExampleType2FromAddr() {
	local, err := aii.Type2FromAddr(65000, netip.MustParseAddr("192.0.2.1"), 101)
	if err != nil {
		log.Fatal(err)
	}
	remote, err := aii.Type2FromAddr(65001, netip.MustParseAddr("192.0.2.2"), 102)
	if err != nil {
		log.Fatal(err)
	}
	fec := aii.GIDFEC{PWType: aii.PWTypeEthernet, SAII: local.AII(), TAII: remote.AII()}
	octets, err := fec.MarshalBinary()
	fmt.Printf("%x %v\n", octets, err)
	// Output: 8100051e0000020c0000fde8c000020100000065020c0000fde9c000020200000066 <nil>
}

// A malformed element ends the session. An unknown identifier refuses one pseudowire.
func ExampleStatusOf() {
	for _, received := range []string{
		"810005160108000afde8000000640104c00002010108c000020202000004",
		"810005160108000afde8000000640104c00002010104c0000202",
	} {
		octets, _ := hex.DecodeString(received)
		var fec aii.GIDFEC
		_, err := fec.Decode(octets)
		if err == nil {
			_, err = fec.TAII.Type2()
		}
		status := aii.StatusOf(err)
		fmt.Printf("%v (fatal: %v): %v\n", status, status.Fatal(), err)
	}
	// Output:
	// Malformed TLV Value (fatal: true): TAII at offset 20: length 8 runs 4 octets past the element
	// Unassigned/Unrecognized TAI (fatal: false): AII type at offset 0: Type 2 has type 2, not 1
}

// This example builds the FEC 129 to signal from an auto-discovery route and its L2VPN
// Identifier (RFC 6074 3.2.3). The mapping also needs an MTU, which BGP does not supply.
// The autoDiscovery example of package pwe3 starts from a complete UPDATE.
func ExampleADNLRI() {
	nlris, _ := hex.DecodeString("00110000fde800000003000100010008000101" + "000c0000fde800000001c0000202")
	agi, err := aii.AGIFromCommunity([8]byte{0x00, 0x0a, 0xfd, 0xe8, 0, 0, 0, 100})
	if err != nil {
		log.Fatal(err)
	}
	var signal []aii.GIDFEC
	for route, err := range aii.Routes[aii.ADNLRI](nlris, false) {
		if errors.Is(err, aii.ErrKind) {
			continue // RFC 4761's route, which shares the address family
		} else if err != nil {
			fmt.Println("malformed UPDATE:", err)
			return
		}
		signal = append(signal, aii.GIDFEC{PWType: aii.PWTypeEthernet, AGI: agi, SAII: aii.MustParse("192.0.2.1"), TAII: route.NLRI.PE.AII()})
	}
	fmt.Println(signal)
	// Output: [fec129 ethernet agi=65000:100 saii=192.0.2.1 taii=192.0.2.2]
}

// This example reads a sequence of NLRIs with ADD-PATH, checks that the peer may advertise
// each, and inserts them into a table.
func ExampleMSPWNLRI() {
	nlris, _ := hex.DecodeString("00000001" + "800000fde8000000030000fde8c0000201" + "00000002" + "600000fde8000000050000fde9")
	allowed := aii.MustParseAggregate("65000:0.0.0.0/0")

	// A bad length rejects the whole UPDATE (RFC 7267 4.1.3), so read it all first.
	var update []aii.MSPWNLRI
	for route, err := range aii.Routes[aii.MSPWNLRI](nlris, true) {
		if err != nil {
			fmt.Println("malformed UPDATE:", err)
			return
		}
		update = append(update, route.NLRI)
	}
	var routes aii.Table[string]
	for _, route := range update {
		err := route.CheckSource(allowed)
		if err == nil {
			err = routes.Insert(route.Aggregate, "198.51.100.1")
		}
		if err != nil {
			fmt.Println("skipped:", err)
		}
	}
	for aggregate, nextHop := range routes.All() {
		fmt.Println(aggregate, "via", nextHop)
	}
	// Output:
	// skipped: MS-PW NLRI: 65001:0.0.0.0:0/32 is outside what the peer may claim
	// 65000:192.0.2.1:0/64 via 198.51.100.1
}

// A ping tests the label that it is sent with. It therefore carries the FEC that the
// target advertised with that label, without reversing it. Nokia's routers do the same.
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

// A switching PE picks the next hop, or sends "AII Unreachable" (RFC 7267 4.1).
func ExampleTable() {
	var routes aii.Table[string]
	for text, nextHop := range map[string]string{
		"65001:0.0.0.0/0":    "198.51.100.1",
		"65001:192.0.2.2/32": "198.51.100.2",
	} {
		if err := routes.Insert(aii.MustParseAggregate(text), nextHop); err != nil {
			log.Fatal(err)
		}
	}
	for _, taii := range []string{"65001:192.0.2.2:102", "65001:192.0.2.9:1", "65002:192.0.2.2:102"} {
		if nextHop, ok := routes.Lookup(aii.MustParse(taii)); ok {
			fmt.Println(taii, "via", nextHop)
		} else {
			fmt.Println(taii, "gets", aii.StatusAIIUnreachable)
		}
	}
	// Output:
	// 65001:192.0.2.2:102 via 198.51.100.2
	// 65001:192.0.2.9:1 via 198.51.100.1
	// 65002:192.0.2.2:102 gets AII Unreachable
}

// One writer changes its own table and publishes a clone after each batch.
// Readers take no lock, and see a whole batch or none of it.
func ExampleTable_Clone() {
	var published atomic.Pointer[aii.Table[string]]
	var routes aii.Table[string] // the writer's
	if err := routes.Insert(aii.MustParseAggregate("65001:0.0.0.0/0"), "198.51.100.1"); err != nil {
		log.Fatal(err)
	}
	published.Store(routes.Clone())

	answer := make(chan string)
	go func() {
		nextHop, _ := published.Load().Lookup(aii.MustParse("65001:192.0.2.2:102"))
		answer <- nextHop
	}()
	routes.Delete(aii.MustParseAggregate("65001:0.0.0.0/0")) // not published yet
	fmt.Println(<-answer)
	// Output: 198.51.100.1
}

// A Table has no JSON of its own. Store and load it as a map.
func ExampleTable_All() {
	var routes aii.Table[string]
	if err := routes.Insert(aii.MustParseAggregate("65001:192.0.2.2"), "198.51.100.2"); err != nil {
		log.Fatal(err)
	}
	stored, err := json.Marshal(maps.Collect(routes.All()))
	if err != nil {
		log.Fatal(err)
	}

	var entries map[aii.Aggregate]string
	if err := json.Unmarshal(stored, &entries); err != nil {
		log.Fatal(err)
	}
	var loaded aii.Table[string]
	for aggregate, nextHop := range entries {
		if err := loaded.Insert(aggregate, nextHop); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(string(stored))
	fmt.Println(loaded.Lookup(aii.MustParse("65001:192.0.2.2:102")))
	// Output:
	// {"65001:192.0.2.2:0/64":"198.51.100.2"}
	// 198.51.100.2 true
}

// Each peer may claim only its own sources.
func ExampleGIDFEC_CheckSource() {
	allowed := map[string][]aii.Aggregate{
		"peer A": {aii.MustParseAggregate("65000:192.0.2.0/24")},
		"peer B": {aii.MustParseAggregate("65001:0.0.0.0/0")},
	}
	fec := aii.GIDFEC{SAII: aii.MustParse("65000:192.0.2.1:101")}
	fmt.Println(fec.CheckSource(allowed["peer A"]...))
	fmt.Println(fec.CheckSource(allowed["peer B"]...))
	// Output:
	// <nil>
	// SAII: 65000:192.0.2.1:101 is outside what the peer may claim
}

// The end with the greater AII is active, and signals first (RFC 7267 4.2.2).
func ExampleType2_Compare() {
	local := aii.Type2{GlobalID: 65001, Prefix: 1, ACID: 1}
	remote := aii.Type2{GlobalID: 65000, Prefix: 2, ACID: 2}
	switch local.Compare(remote) {
	case +1:
		fmt.Println("active")
	case -1:
		fmt.Println("passive")
	default:
		fmt.Println("misconfigured")
	}
	// Output: active
}

// A terminating PE finds the circuit that a Label Mapping asks for. It keeps a
// mapping for its own prefix even without one (RFC 7267 4.1).
func ExampleForwarders_Resolve() {
	prefix := aii.MustParseAggregate("65001:192.0.2.2")
	local := aii.Forwarders[string]{
		aii.NewEndpoint(aii.AGI{}, aii.MustParse("65001:192.0.2.2:102")): "eth1.102",
	}
	for _, taii := range []string{"65001:192.0.2.2:102", "65001:192.0.2.2:103", "icc:USACME:192.0.2.2:102"} {
		fec := aii.GIDFEC{TAII: aii.MustParse(taii)}
		switch circuit, err := local.Resolve(fec); {
		case err == nil:
			fmt.Println("connect", circuit)
		case prefix.Contains(fec.TAII):
			fmt.Println("keep the mapping")
		default:
			fmt.Println("release with", aii.StatusOf(err))
		}
	}
	// Output:
	// connect eth1.102
	// keep the mapping
	// release with Unassigned/Unrecognized TAI
}

func ExampleSummarize() {
	fmt.Println(aii.Summarize([]aii.Aggregate{
		aii.MustParseAggregate("65000:192.0.2.128/25"),
		aii.MustParseAggregate("65000:192.0.2.0/25"),
		aii.MustParseAggregate("65000:192.0.2.1:100"),
	}))
	// Output: [65000:192.0.2.0:0/56]
}
