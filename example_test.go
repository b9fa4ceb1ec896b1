package aii_test

import (
	"encoding/hex"
	"fmt"
	"log"
	"net/netip"

	"github.com/aii/aii"
)

// Decode a received FEC 129 element, and answer with its reverse.
func Example() {
	received, _ := hex.DecodeString("810005160108000afde8000000640104c00002010104c0000202")
	var fec aii.GIDFEC
	if err := fec.UnmarshalBinary(received); err != nil {
		log.Fatalf("%v: send %v", err, aii.StatusOf(err))
	}
	answer, err := fec.Reverse().AppendTo(nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v\n%x\n", fec, answer)
	// Output:
	// fec129 ethernet agi=65000:100 saii=192.0.2.1 taii=192.0.2.2
	// 810005160108000afde8000000640104c00002020104c0000201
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
