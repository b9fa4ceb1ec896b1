package aii_test

import (
	"encoding/hex"
	"errors"
	"fmt"
	"log"

	"github.com/aii/aii"
)

// From an auto-discovery route and its L2VPN Identifier to the FEC 129 to
// signal (RFC 6074 3.2.3).
func ExampleADNLRI() {
	row, _ := hex.DecodeString("00110000fde800000003000100010008000101" + "000c0000fde800000001c0000202")
	agi, err := aii.AGIFromCommunity([8]byte{0x00, 0x0a, 0xfd, 0xe8, 0, 0, 0, 100})
	if err != nil {
		log.Fatal(err)
	}
	var signal []aii.GIDFEC
	for route, err := range aii.Routes[aii.ADNLRI](row, false) {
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

// From a row of NLRIs under ADD-PATH, through source validation, into a table.
func ExampleMSPWNLRI() {
	row, _ := hex.DecodeString("00000001" + "800000fde8000000030000fde8c0000201" + "00000002" + "600000fde8000000050000fde9")
	allowed := aii.MustParseAggregate("65000:0.0.0.0/0")

	// A bad length rejects the whole UPDATE (RFC 7267 4.1.3), so read it all first.
	var update []aii.MSPWNLRI
	for route, err := range aii.Routes[aii.MSPWNLRI](row, true) {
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
