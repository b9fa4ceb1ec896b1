package bench

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"
	"github.com/aii/aii"
)

type peerValue interface {
	fmt.Stringer
	Serialize() ([]byte, error)
}

// anySize returns a number that is as often small as large.
func anySize(r *rand.Rand) uint32 { return r.Uint32() >> r.IntN(33) }

// agree checks our octets and text against a value that GoBGP built from its fields. GoBGP writes and reads
// a four-octet AS number only in asdot notation, so the texts differ for such values.
func agree(t *testing.T, peer peerValue, octets []byte, text string, sameText bool) {
	t.Helper()
	if want := must(peer.Serialize()); !bytes.Equal(octets, want) {
		t.Fatalf("%v is %x; GoBGP has %x", peer, octets, want)
	}
	if sameText && text != peer.String() {
		t.Fatalf("%x is %s; GoBGP has %v", octets, text, peer)
	}
}

func TestRDAgreesWithGoBGP(t *testing.T) {
	r := newRand()
	for range 10_000 {
		wide, narrow := anySize(r), uint16(anySize(r))
		for layout, peer := range []peerValue{
			bgp.NewRouteDistinguisherTwoOctetAS(narrow, wide),
			must(bgp.NewRouteDistinguisherIPAddressAS(aii.Type1{ID: wide}.Addr(), narrow)),
			bgp.NewRouteDistinguisherFourOctetAS(wide, narrow),
		} {
			rd := must(aii.ParseRD(peer.String()))
			agree(t, peer, rd[:], rd.String(), layout < 2)
		}
	}
}

func TestL2VPNIdentifierAgreesWithGoBGP(t *testing.T) {
	const subType = bgp.EC_SUBTYPE_L2VPN_ID
	r := newRand()
	for range 10_000 {
		wide, narrow := anySize(r), uint16(anySize(r))
		for layout, peer := range []peerValue{
			bgp.NewTwoOctetAsSpecificExtended(subType, narrow, wide|1, true), // "0:0" is the null AGI
			must(bgp.NewIPv4AddressSpecificExtended(subType, aii.Type1{ID: wide}.Addr(), narrow, true)),
			bgp.NewFourOctetAsSpecificExtended(subType, wide, narrow, true),
		} {
			community, _ := must(aii.ParseAGI(peer.String())).Community()
			agi := must(aii.AGIFromCommunity([8]byte(must(peer.Serialize()))))
			agree(t, peer, community[:], agi.String(), layout < 2)
		}
	}
}

// updateWith returns an UPDATE that announces one NLRI of AFI 25, with the attributes that it must have.
func updateWith(safi byte, nlri []byte) []byte {
	const origin, emptyPath = "\x40\x01\x01\x00", "\x40\x02\x00"
	reach := slices.Concat([]byte{0, 25, safi, 4, 192, 0, 2, 2, 0}, nlri)
	attributes := slices.Concat([]byte(origin+emptyPath), []byte{0x80, 14, byte(len(reach))}, reach)
	body := append(be.AppendUint16([]byte{0, 0}, uint16(len(attributes))), attributes...)
	header := be.AppendUint16(bytes.Repeat([]byte{0xff}, 16), uint16(19+len(body)))
	return slices.Concat(header, []byte{2}, body)
}

// The manual says that GoBGP cannot carry these routes. If this test fails, update the manual.
func TestGoBGPCannotCarryTheRoutes(t *testing.T) {
	rfc4761 := must(hex.DecodeString("00110000fde800000003000100010008000101"))
	if _, err := bgp.ParseBGPMessage(updateWith(65, rfc4761)); err != nil {
		t.Fatalf("the UPDATE around the NLRI is at fault: %v", err)
	}
	rd := must(aii.ParseRD("65000:1"))
	_, err := bgp.ParseBGPMessage(updateWith(65, must(aii.ADNLRI{RD: rd, PE: aii.Type1{ID: 2}}.MarshalBinary())))
	var fault *bgp.MessageError
	// From this level on, GoBGP's server resets the session.
	if !errors.As(err, &fault) || fault.ErrorHandling < bgp.ERROR_HANDLING_AFISAFI_DISABLE {
		t.Errorf("an auto-discovery NLRI gives %v", err)
	}
	route := aii.MSPWNLRI{RD: rd, Aggregate: aii.MustParseAggregate("65000:192.0.2.2")}
	_, err = bgp.ParseBGPMessage(updateWith(6, must(route.MarshalBinary())))
	if _, isKnown := bgp.AddressFamilyNameMap[bgp.NewFamily(25, 6)]; err == nil || isKnown {
		t.Errorf("SAFI 6 gives %v", err)
	}
}
