package bench

import (
	"math/rand/v2"
	"net/netip"
	"testing"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"
	"github.com/aii/aii"
)

func randomMapping(r *rand.Rand) aii.Message {
	return aii.Message{Type: aii.LabelMapping, ID: r.Uint32(), FEC: randomFEC(r).FEC(), Label: 16 + r.Uint32N(1<<19),
		Params: must(aii.InterfaceParams{}.WithMTU(uint16(r.Uint32()))), HasPWStatus: true}
}

// randomUpdate returns an UPDATE with one VPLS route and the attributes that a PE sends with it.
func randomUpdate(r *rand.Rand) *bgp.BGPMessage {
	target := bgp.NewTwoOctetAsSpecificExtended(bgp.EC_SUBTYPE_ROUTE_TARGET, uint16(r.Uint32()), r.Uint32(), true)
	return bgp.NewBGPUpdateMessage(nil, []bgp.PathAttributeInterface{
		bgp.NewPathAttributeOrigin(0), bgp.NewPathAttributeAsPath(nil), bgp.NewPathAttributeLocalPref(100),
		bgp.NewPathAttributeExtendedCommunities([]bgp.ExtendedCommunityInterface{target}),
		must(bgp.NewPathAttributeMpReachNLRI(bgp.RF_VPLS, []bgp.PathNLRI{{NLRI: randomVPLS(r)}}, []netip.Addr{randomAddr(r)}...)),
	}, nil)
}

var (
	sinkMessage aii.Message
	sinkInt     int
)

// BenchmarkMessage measures a FEC 129 Label Mapping with a label, an MTU and a PW status. The
// baseline called "element" is the FEC 129 alone.
func BenchmarkMessage(b *testing.B) {
	messages, fecs, updates := vary(randomMapping), vary(randomFEC), vary(randomUpdate)
	octets := vary(func(r *rand.Rand) []byte { return must(randomMapping(r).MarshalBinary()) })
	elements := vary(func(r *rand.Rand) []byte { return must(randomFEC(r).MarshalBinary()) })
	updateOctets := vary(func(r *rand.Rand) []byte { return must(randomUpdate(r).Serialize()) })
	b.Run("op=decode/impl=peer", func(b *testing.B) {
		for i := range b.N {
			check(b, errOf(bgp.ParseBGPMessage(updateOctets[i%inputs])))
		}
	})
	b.Run("op=decode/impl=element", func(b *testing.B) { decodeFECs(b, elements) })
	b.Run("op=decode/impl=aii", func(b *testing.B) {
		for i := range b.N {
			_, err := sinkMessage.Decode(octets[i%inputs])
			check(b, err)
		}
	})
	b.Run("op=encode/impl=peer", func(b *testing.B) {
		for i := range b.N {
			check(b, errOf(updates[i%inputs].Serialize()))
		}
	})
	b.Run("op=encode/impl=element", func(b *testing.B) { encodeFECs(b, fecs) })
	b.Run("op=encode/impl=aii", func(b *testing.B) {
		for i := range b.N {
			_, err := messages[i%inputs].AppendTo(buffer)
			check(b, err)
		}
	})
}

// BenchmarkOtherMessages measures a daemon's other messages, and the most expensive ones that a peer can send.
func BenchmarkOtherMessages(b *testing.B) {
	mappings := vary(randomMapping)
	withdraws := vary(func(r *rand.Rand) aii.Message { return randomMapping(r).Withdraw() })
	prefix := []byte("\x04\x00\x00\x17\x00\x00\x00\x0c\x01\x00\x00\x07\x02\x00\x01\x18\x0a\x00\x00\x02\x00\x00\x04\x00\x00\x00\x03")
	each(b, "op=pass-over", func(int) error { sinkInt, _ = sinkMessage.Decode(prefix); return nil })
	each(b, "op=check", func(i int) error { return mappings[i].Check() })
	each(b, "op=release", func(i int) error { return errOf(mappings[i].Release(aii.StatusUnknownTAI).AppendTo(buffer)) })
	each(b, "op=covers", func(i int) error {
		if !withdraws[i].Covers(mappings[i]) {
			return aii.ErrInvalid
		}
		return nil
	})
	for _, c := range []struct {
		name  string
		point aii.SwitchingPoint
		count int
	}{
		{"3-switching-points", aii.SwitchingPoint{Local: netip.IPv4Unspecified(), Address: aii.Type2{GlobalID: 1}}, 3},
		{"4096-octets-of-switching-points", aii.SwitchingPoint{Other: []byte{7, 0}}, 668},
		{"65535-octets-of-switching-points", aii.SwitchingPoint{Other: []byte{7, 0}}, 10_909},
	} {
		m := mappings[0]
		for range c.count {
			m.SwitchingPoints = append(m.SwitchingPoints, c.point)
		}
		octets := must(m.MarshalBinary())
		each(b, "op=decode-"+c.name, func(int) error { return sinkMessage.UnmarshalBinary(octets) })
	}
}

// BenchmarkResolve compares Resolve with a map keyed by the octets of the AGI and the TAII.
func BenchmarkResolve(b *testing.B) {
	const n, targets = 100_000, 1 << 17
	local, byOctets, r := aii.Forwarders[int]{}, map[string]int{}, newRand()
	octetsOf := func(f aii.GIDFEC) []byte { return must(f.TAII.AppendTo(must(f.AGI.MarshalBinary()))) }
	all := make([]aii.GIDFEC, n)
	for i := range all {
		all[i] = randomFEC(r)
		local[all[i].Target()], byOctets[string(octetsOf(all[i]))] = i, i
	}
	fecs := mapped(make([]int, targets), func(int) aii.GIDFEC { return all[r.IntN(n)] })
	keys := mapped(fecs, octetsOf)
	for name, mask := range map[string]int{"many": targets - 1, "1024": 1023} {
		b.Run("targets="+name+"/impl=peer", func(b *testing.B) {
			for i := range b.N {
				sinkInt = byOctets[string(keys[i&mask])]
			}
		})
		b.Run("targets="+name+"/impl=aii", func(b *testing.B) {
			for i := range b.N {
				v, err := local.Resolve(fecs[i&mask])
				sinkInt = v
				check(b, err)
			}
		})
	}
}
