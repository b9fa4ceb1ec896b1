package aii_test

import (
	"net/netip"

	"github.com/aii/aii"
	"pgregory.net/rapid"
)

// Generators of messages and their parts, each as Decode would return it.

var allMessageTypes = []aii.MessageType{0x0001, 0x0301, 0x0400, 0x0401, 0x0402, 0x0403, 0x0404}

func chance(t *rapid.T, label string) bool { return rapid.Bool().Draw(t, label) }

// someOctets gives nil for none.
func someOctets(t *rapid.T, most int) []byte {
	return append([]byte(nil), genBytes(0, most).Draw(t, "octets")...)
}

func drawIP(t *rapid.T, sizes ...int) netip.Addr {
	n := oneOf(t, "address size", sizes...)
	ip, _ := netip.AddrFromSlice(genBytes(n, n).Draw(t, "address"))
	return ip
}

var genEnds = genGIDFEC.Filter(func(f aii.GIDFEC) bool { return !f.GroupWildcard })

var (
	genSwitchingPoint = rapid.Custom(func(t *rapid.T) aii.SwitchingPoint {
		p := aii.SwitchingPoint{PWID: u32(t, "PW ID"), Local: drawIP(t, 0, 4, 16), Remote: drawIP(t, 0, 4, 16)}
		p.Description = oneOf(t, "description", "", rapid.StringN(0, 60, 255).Draw(t, "text"), string(someOctets(t, 255)))
		if chance(t, "has ends") {
			f := genEnds.Draw(t, "ends")
			p.AGI, p.SAII, p.TAII = f.AGI, f.SAII, f.TAII
		}
		if chance(t, "has address") {
			p.Address = genType2.Draw(t, "address")
		}
		for range rapid.IntRange(0, 2).Draw(t, "others") {
			value := someOctets(t, 32)
			p.Other = append(append(p.Other, rapid.ByteMin(7).Draw(t, "type"), byte(len(value))), value...)
		}
		return p
	}).Filter(func(p aii.SwitchingPoint) bool { return !p.Equal(aii.SwitchingPoint{}) })

	genHop = rapid.Custom(func(t *rapid.T) aii.Hop {
		h := aii.Hop{Loose: chance(t, "loose")}
		if ip := drawIP(t, 0, 4, 16); ip.IsValid() {
			h.Prefix = netip.PrefixFrom(ip, rapid.IntRange(1, ip.BitLen()).Draw(t, "length"))
		} else {
			h.Aggregate = must(genType2.Draw(t, "address").Aggregate(rapid.IntRange(1, 96).Draw(t, "length")))
		}
		return h
	})

	genPingFEC = rapid.Custom(func(t *rapid.T) aii.PingFEC {
		size := oneOf(t, "family", 4, 16)
		fec128 := aii.PWidFEC{PWType: genPWType.Draw(t, "PW type"), PWID: u32(t, "PW ID")}.FEC()
		return aii.PingFEC{Sender: drawIP(t, size), Remote: drawIP(t, size), FEC: oneOf(t, "FEC", fec128, genEnds.Draw(t, "ends").FEC().WithControlWord(false))}
	})

	genStaticPW = rapid.Custom(func(t *rapid.T) aii.StaticPW {
		return aii.StaticPW{AGI: must(aii.NewAGI(1, genBytes(8, 8).Draw(t, "service"))), Source: genType2.Draw(t, "source"), Target: genType2.Draw(t, "target")}
	})

	genFEC = rapid.OneOf(
		rapid.Map(genGIDFEC, aii.GIDFEC.FEC),
		rapid.Map(genPWidFEC, aii.PWidFEC.FEC),
		rapid.Map(genTypedWildcard, aii.TypedWildcard.FEC),
		rapid.Just(aii.WildcardFEC()),
	)

	genMessageType = rapid.OneOf(rapid.SampledFrom(allMessageTypes), rapid.Make[aii.MessageType]())
	genPWStatus    = rapid.Make[aii.PWStatus]()

	genStatusTLV = rapid.Custom(func(t *rapid.T) aii.StatusTLV {
		return aii.StatusTLV{
			Code:  oneOf(t, "code", 0x28, aii.Status(rapid.Uint32Max(1<<30-1).Draw(t, "any code"))),
			Fatal: chance(t, "E"), Forward: chance(t, "F"), MessageID: u32(t, "message ID"), MessageType: genMessageType.Draw(t, "message type"),
		}
	})

	genTLV = rapid.Custom(func(t *rapid.T) aii.TLV {
		return aii.TLV{Type: rapid.Uint16Range(0x1000, 0x3fff).Draw(t, "type"), U: chance(t, "U"), F: chance(t, "F"), Value: someOctets(t, 9)}
	})

	genMessage = rapid.Custom(func(t *rapid.T) aii.Message {
		m := aii.Message{Type: oneOf(t, "type", allMessageTypes...), ID: u32(t, "ID")}
		if m.Type != aii.Notification || chance(t, "has FEC") {
			m.FEC = genFEC.Draw(t, "FEC")
		}
		if m.HasLabel = chance(t, "has label"); m.HasLabel {
			m.Label = rapid.Uint32Max(1<<20-1).Draw(t, "label")
		}
		if m.HasRequestID = chance(t, "has request ID"); m.HasRequestID {
			m.RequestID = u32(t, "request ID")
		}
		if chance(t, "has parameters") {
			m.Params = genParams.Draw(t, "parameters")
		}
		if m.HasGroupID = chance(t, "has group"); m.HasGroupID {
			m.GroupID = u32(t, "group")
		}
		if m.HasPWStatus = chance(t, "has PW status"); m.HasPWStatus {
			m.PWStatus = genPWStatus.Draw(t, "PW status")
		}
		if m.HasStatus = chance(t, "has status"); m.HasStatus {
			m.Status = genStatusTLV.Draw(t, "status")
		}
		if m.HasMACs = chance(t, "has MACs"); m.HasMACs {
			m.MACs = append(m.MACs, rapid.SliceOfN(rapid.Make[[6]byte](), 0, 3).Draw(t, "MACs")...)
		}
		if chance(t, "multi-segment") {
			m.ExplicitRoute = append(m.ExplicitRoute, rapid.SliceOfN(genHop, 0, 3).Draw(t, "route")...)
			m.SwitchingPoints = append(m.SwitchingPoints, rapid.SliceOfN(genSwitchingPoint, 0, 3).Draw(t, "switching points")...)
		}
		m.Other = append(m.Other, rapid.SliceOfN(genTLV, 0, 2).Draw(t, "other")...)
		return m
	})
)
