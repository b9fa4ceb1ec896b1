package aii_test

import (
	"fmt"
	"log"
	"net/netip"

	"github.com/aii/aii"
)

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
