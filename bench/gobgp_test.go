package bench

import (
	"bytes"
	"fmt"
	"math/rand/v2"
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

// agree checks our octets and text against a value that GoBGP built from its fields.
// GoBGP writes and reads a four-octet AS in asdot only, so the texts of those differ.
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
