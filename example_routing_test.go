package aii_test

import (
	"encoding/json"
	"fmt"
	"log"
	"maps"
	"sync/atomic"

	"github.com/aii/aii"
)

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
