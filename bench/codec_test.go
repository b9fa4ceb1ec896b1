package bench

import (
	"math/rand/v2"
	"net"
	"net/netip"
	"testing"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"
	"github.com/aii/aii"
)

// inputs is the number of different values that each benchmark cycles through.
const inputs = 1024

func vary[V any](make func(r *rand.Rand) V) (values *[inputs]V) {
	values = new([inputs]V)
	r := newRand()
	for i := range values {
		values[i] = make(r)
	}
	return values
}

func check(b *testing.B, err error) {
	if err != nil {
		b.Fatal(err)
	}
}

func randomAddr(r *rand.Rand) netip.Addr { return aii.Type1{ID: r.Uint32()}.Addr() }

func randomType2(r *rand.Rand) aii.Type2 {
	return aii.Type2{GlobalID: 1 + r.Uint32N(65535), Prefix: r.Uint32(), ACID: 1 + r.Uint32N(9999)}
}

func randomFEC(r *rand.Rand) aii.GIDFEC {
	agi := must(aii.AGIFromCommunity([8]byte{0, 0x0a, byte(r.Uint32()), byte(r.Uint32()), 7: byte(r.Uint32())}))
	return aii.GIDFEC{ControlWord: r.IntN(2) == 0, PWType: aii.PWTypeEthernet, AGI: agi, SAII: randomType2(r).AII(), TAII: randomType2(r).AII()}
}

func randomPeerRD(r *rand.Rand) bgp.RouteDistinguisherInterface {
	return bgp.NewRouteDistinguisherTwoOctetAS(uint16(r.Uint32()), r.Uint32())
}

// randomEVPN returns a MAC/IP route, which takes 39 octets.
func randomEVPN(r *rand.Rand) bgp.NLRI {
	mac := net.HardwareAddr{2, 0, 0, byte(r.Uint32()), byte(r.Uint32()), byte(r.Uint32())}
	return must(bgp.NewEVPNMacIPAdvertisementRoute(randomPeerRD(r), bgp.EthernetSegmentIdentifier{}, r.Uint32(), mac.String(), randomAddr(r), []uint32{r.Uint32N(1 << 20)}))
}

func randomVPLS(r *rand.Rand) bgp.NLRI {
	return bgp.NewVPLSNLRI(randomPeerRD(r), uint16(r.Uint32()), 1, 8, r.Uint32N(1<<20))
}

func randomAD(r *rand.Rand) aii.ADNLRI {
	return aii.ADNLRI{RD: aii.RD(must(randomPeerRD(r).Serialize())), PE: aii.Type1{ID: r.Uint32()}}
}

const fecSize = 42

// copyFEC is the baseline: a call, a length check and a copy of 42 octets.
//
//go:noinline
func copyFEC(dst *[fecSize]byte, src []byte) error {
	if len(src) < fecSize {
		return aii.ErrTruncated
	}
	copy(dst[:], src)
	return nil
}

func peerDecode(family bgp.Family, size int, random func(*rand.Rand) bgp.NLRI) func(*testing.B) {
	octets := vary(func(r *rand.Rand) []byte { return must(random(r).Serialize()) })
	return func(b *testing.B) {
		if len(octets[0]) != size {
			b.Fatalf("the route has %d octets, want %d", len(octets[0]), size)
		}
		for i := range b.N {
			_, err := bgp.NLRIFromSlice(family, octets[i%inputs])
			check(b, err)
		}
	}
}

func peerEncode(random func(*rand.Rand) bgp.NLRI) func(*testing.B) {
	routes := vary(random)
	return func(b *testing.B) {
		for i := range b.N {
			_, err := routes[i%inputs].Serialize()
			check(b, err)
		}
	}
}

// Results go here, so that the compiler cannot drop the work.
var (
	buffer    = make([]byte, 0, 512)
	sinkCopy  [fecSize]byte
	sinkFEC   aii.GIDFEC
	sinkAD    aii.ADNLRI
	sinkType2 aii.Type2
	sinkIP    netip.Prefix
)

func BenchmarkFEC129(b *testing.B) {
	fecs := vary(randomFEC)
	octets := vary(func(r *rand.Rand) []byte { return must(randomFEC(r).MarshalBinary()) })
	copying := func(b *testing.B) {
		for i := range b.N {
			check(b, copyFEC(&sinkCopy, octets[i%inputs]))
		}
	}
	b.Run("op=decode/impl=peer", peerDecode(bgp.RF_EVPN, 39, randomEVPN))
	b.Run("op=decode/impl=copy", copying)
	b.Run("op=decode/impl=aii", func(b *testing.B) { decodeFECs(b, octets) })
	b.Run("op=encode/impl=peer", peerEncode(randomEVPN))
	b.Run("op=encode/impl=copy", copying)
	b.Run("op=encode/impl=aii", func(b *testing.B) { encodeFECs(b, fecs) })
	b.Run("op=move/impl=copy", func(b *testing.B) { // This copies the same octets without a call.
		for i := range b.N {
			from := (*[fecSize]byte)(octets[i%inputs])
			*(*[16]byte)(sinkCopy[:]), *(*[16]byte)(sinkCopy[16:]), *(*[16]byte)(sinkCopy[26:]) = [16]byte(from[:]), [16]byte(from[16:]), [16]byte(from[26:])
		}
	})
}

func decodeFECs(b *testing.B, octets *[inputs][]byte) {
	for i := range b.N {
		_, err := sinkFEC.Decode(octets[i%inputs])
		check(b, err)
	}
}

func encodeFECs(b *testing.B, fecs *[inputs]aii.GIDFEC) {
	for i := range b.N {
		_, err := fecs[i%inputs].AppendTo(buffer)
		check(b, err)
	}
}

func BenchmarkADNLRI(b *testing.B) {
	routes := vary(randomAD)
	octets := vary(func(r *rand.Rand) []byte { return must(randomAD(r).MarshalBinary()) })
	b.Run("op=decode/impl=peer", peerDecode(bgp.RF_VPLS, 19, randomVPLS))
	b.Run("op=decode/impl=aii", func(b *testing.B) {
		for i := range b.N {
			_, err := sinkAD.Decode(octets[i%inputs])
			check(b, err)
		}
	})
	b.Run("op=encode/impl=peer", peerEncode(randomVPLS))
	b.Run("op=encode/impl=aii", func(b *testing.B) {
		for i := range b.N {
			_, err := routes[i%inputs].AppendTo(buffer)
			check(b, err)
		}
	})
}

func BenchmarkType2Text(b *testing.B) {
	randomPrefix := func(r *rand.Rand) netip.Prefix { return netip.PrefixFrom(randomAddr(r), 8+r.IntN(25)) }
	prefixes, prefixTexts := vary(randomPrefix), vary(func(r *rand.Rand) string { return randomPrefix(r).String() })
	ids, idTexts := vary(randomType2), vary(func(r *rand.Rand) string { return randomType2(r).String() })
	var err error
	b.Run("op=parse/impl=peer", func(b *testing.B) {
		for i := range b.N {
			sinkIP, err = netip.ParsePrefix(prefixTexts[i%inputs])
			check(b, err)
		}
	})
	b.Run("op=parse/impl=aii", func(b *testing.B) {
		for i := range b.N {
			sinkType2, err = aii.ParseType2(idTexts[i%inputs])
			check(b, err)
		}
	})
	b.Run("op=append/impl=peer", func(b *testing.B) {
		for i := range b.N {
			buffer = prefixes[i%inputs].AppendTo(buffer)[:0]
		}
	})
	b.Run("op=append/impl=aii", func(b *testing.B) {
		for i := range b.N {
			text, err := ids[i%inputs].AppendText(buffer)
			check(b, err)
			buffer = text[:0]
		}
	})
}
