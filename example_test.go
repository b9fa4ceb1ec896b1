package aii_test

import (
	"encoding/hex"
	"errors"
	"fmt"
	"log"
	"net/netip"

	"github.com/aii/aii"
)

// Read the messages of a PDU, and answer a withdraw. Package pwe3 has all the
// rules for a PE.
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
