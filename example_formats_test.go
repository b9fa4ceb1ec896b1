package aii_test

import (
	"encoding/hex"
	"fmt"
	"log"
	"net/netip"

	"github.com/aii/aii"
)

// A Type 1 AII is encoded as type 1, length 4, and the ID.
func ExampleType1() {
	id, err := aii.Type1FromAddr(netip.MustParseAddr("192.0.2.1"))
	if err != nil {
		log.Fatal(err)
	}
	b, err := id.MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("type %x, length %x, ID %x\n", b[0], b[1], b[2:])

	var decoded aii.Type1
	if err := decoded.UnmarshalBinary(b); err != nil {
		log.Fatal(err)
	}
	fmt.Println(decoded)
	// Output:
	// type 1, length 4, ID c0000201
	// 192.0.2.1
}

// This Type 2 AII names circuit 100 on the PE 192.0.2.1, in the network of provider 65000.
func ExampleType2() {
	id, err := aii.Type2FromAddr(65000, netip.MustParseAddr("192.0.2.1"), 100)
	if err != nil {
		log.Fatal(err)
	}
	b, err := id.MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("type and length %x, Global ID %x, prefix %x, AC ID %x\n", b[:2], b[2:6], b[6:10], b[10:])

	var decoded aii.Type2
	if err := decoded.UnmarshalBinary(b); err != nil {
		log.Fatal(err)
	}
	fmt.Println(decoded)
	// Output:
	// type and length 020c, Global ID 0000fde8, prefix c0000201, AC ID 00000064
	// 65000:192.0.2.1:100
}

// This ICC AII names the provider by the country code US and the carrier code ACME.
func ExampleType3ICC() {
	operator, err := aii.ParseOperatorID("USACME")
	if err != nil {
		log.Fatal(err)
	}
	id, err := aii.Type3ICCFromAddr(operator, netip.MustParseAddr("192.0.2.1"), 100)
	if err != nil {
		log.Fatal(err)
	}
	b, err := id.MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("type and length %x, operator ID %x, prefix %x, AC ID %x\n", b[:2], b[2:10], b[10:14], b[14:])

	var decoded aii.Type3ICC
	if err := decoded.UnmarshalBinary(b); err != nil {
		log.Fatal(err)
	}
	fmt.Println(decoded)
	// Output:
	// type and length 0310, operator ID 0000555341434d45, prefix c0000201, AC ID 00000064
	// icc:USACME:192.0.2.1:100
}

// This Short Prefix AII has AC ID 0, so it is an aggregate and its encoding omits the AC ID.
func ExampleShortPrefix() {
	id, err := aii.ShortPrefixFromPrefix(2, netip.MustParsePrefix("192.0.2.0/24"), 0)
	if err != nil {
		log.Fatal(err)
	}
	b, err := id.MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("type and length %x, flags %x, Global ID %x\n", b[:2], b[2:3], b[3:7])
	fmt.Printf("prefix length %x, prefix %x\n", b[7:8], b[8:])

	var decoded aii.ShortPrefix
	if err := decoded.UnmarshalBinary(b); err != nil {
		log.Fatal(err)
	}
	fmt.Println(decoded)
	// Output:
	// type and length 010a, flags 00, Global ID 00000002
	// prefix length 18, prefix c0000200
	// short:2:192.0.2.0/24
}

// This Long Prefix AII holds an IPv6 prefix, which is padded with zeros to 32 octets.
func ExampleLongPrefix() {
	id, err := aii.LongPrefixFromPrefix(3, netip.MustParsePrefix("2001:db8::/32"))
	if err != nil {
		log.Fatal(err)
	}
	b, err := id.MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("type and length %x, flags %x, Global ID %x\n", b[:2], b[2:3], b[3:7])
	fmt.Printf("prefix length %x, prefix %x %x\n", b[7:8], b[8:24], b[24:])

	var decoded aii.LongPrefix
	if err := decoded.UnmarshalBinary(b); err != nil {
		log.Fatal(err)
	}
	fmt.Println(decoded)
	// Output:
	// type and length 0226, flags 00, Global ID 00000003
	// prefix length 20, prefix 20010db8000000000000000000000000 00000000000000000000000000000000
	// long:3:0x20010db8/32
}

// An AII holds an identifier of any format, and Kind says which conversion succeeds.
func ExampleAII() {
	for _, received := range []string{"020c0000fde8c000020100000064", "c803c0ffee"} {
		b, _ := hex.DecodeString(received)
		var id aii.AII
		if err := id.UnmarshalBinary(b); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: %v\n", id.Kind(), id)
		if t, err := id.Type2(); err == nil {
			fmt.Println("circuit", t.ACID, "on", t.Addr())
		}
	}
	// Output:
	// Type 2: 65000:192.0.2.1:100
	// circuit 100 on 192.0.2.1
	// opaque: raw:200:c0ffee
}

// This FEC 129 names an Ethernet pseudowire between two Type 2 AIIs, with a null AGI.
func ExampleGIDFEC() {
	fec := aii.GIDFEC{
		ControlWord: true,
		PWType:      aii.PWTypeEthernet,
		SAII:        aii.MustParse("65000:192.0.2.1:100"),
		TAII:        aii.MustParse("65000:192.0.2.2:7"),
	}
	b, err := fec.MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("type %x, C bit and PW type %x, length %x\n", b[:1], b[1:3], b[3:4])
	fmt.Printf("AGI %x\nSAII %x\nTAII %x\n", b[4:6], b[6:20], b[20:])

	var decoded aii.GIDFEC
	if err := decoded.UnmarshalBinary(b); err != nil {
		log.Fatal(err)
	}
	fmt.Println(decoded)
	// Output:
	// type 81, C bit and PW type 8005, length 1e
	// AGI 0000
	// SAII 020c0000fde8c000020100000064
	// TAII 020c0000fde8c000020200000007
	// fec129 ethernet cw agi=null saii=65000:192.0.2.1:100 taii=65000:192.0.2.2:7
}

// A daemon with its own LDP parser walks the FEC TLV of a Label Mapping, and calls
// Decode when it reaches a FEC 129. This daemon supports IP prefixes and FEC 129.
//
// A mapping may list several prefixes, but a pseudowire's element must be alone in its
// TLV (RFC 8077 6). The daemon therefore logs a FEC 129 that it finds among other
// elements, and does not bind the label to it.
func ExampleGIDFEC_Decode() {
	const (
		prefixElement     = 0x02
		unsupportedFamily = aii.Status(0x17)
	)
	addressBits := map[int]int{1: 32, 2: 128} // by address family

	// findFEC129 returns the FEC 129 in the value of a FEC TLV, or nil if there is none.
	// Unless the status is Success, the daemon must drop the message and send the status
	// in a Notification. If the status is fatal, it must also end the session.
	findFEC129 := func(value []byte) (*aii.GIDFEC, aii.Status) {
		if len(value) == 0 {
			return nil, aii.StatusMalformedTLV
		}
		for rest := value; len(rest) > 0; {
			switch rest[0] {
			case aii.FECGeneralized:
				var fec aii.GIDFEC
				n, err := fec.Decode(rest)
				if err != nil {
					return nil, aii.StatusOf(err)
				}
				if n != len(value) {
					fmt.Println("not alone in its TLV:", fec)
					return nil, aii.StatusMalformedTLV
				}
				if fec.GroupWildcard { // A mapping must name one pseudowire.
					return nil, aii.StatusMisconfiguration
				}
				return &fec, aii.StatusSuccess
			case prefixElement: // The type is followed by an address family, a length in bits, and the prefix.
				if len(rest) < 4 {
					return nil, aii.StatusMalformedTLV
				}
				maxBits, ok := addressBits[int(rest[1])<<8|int(rest[2])]
				if !ok {
					return nil, unsupportedFamily
				}
				bits := int(rest[3])
				n := 4 + (bits+7)/8
				if bits > maxBits || n > len(rest) {
					return nil, aii.StatusMalformedTLV
				}
				rest = rest[n:]
			default: // An element of unknown type has an unknown size, so stop (RFC 5036 3.4.1.1).
				return nil, aii.StatusUnknownFEC
			}
		}
		return nil, aii.StatusSuccess
	}

	const (
		fec129 = "8100050e" + "0000" + "0104c0000201" + "0104c0000202"
		prefix = "02000118" + "c63364" // 198.51.100.0/24
	)
	for _, received := range []string{fec129, prefix + prefix, prefix + fec129, "7f" + fec129} {
		value, _ := hex.DecodeString(received)
		fec, status := findFEC129(value)
		switch {
		case status != aii.StatusSuccess:
			fmt.Printf("reject with %v (fatal: %v)\n", status, status.Fatal())
		case fec != nil:
			fmt.Println("bind the label to", fec)
		default:
			fmt.Println("bind the label to the prefixes")
		}
	}
	// Output:
	// bind the label to fec129 ethernet agi=null saii=192.0.2.1 taii=192.0.2.2
	// bind the label to the prefixes
	// not alone in its TLV: fec129 ethernet agi=null saii=192.0.2.1 taii=192.0.2.2
	// reject with Malformed TLV Value (fatal: true)
	// reject with Unknown FEC (fatal: false)
}
