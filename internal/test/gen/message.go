package gen

import (
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/ref"
	"pgregory.net/rapid"
)

func Chance(t *rapid.T, label string) bool { return rapid.Bool().Draw(t, label) }

// someOctets draws a few octets, and returns nil in place of an empty slice.
func someOctets(t *rapid.T, most int) []byte {
	return append([]byte(nil), Bytes(0, most).Draw(t, "octets")...)
}

func drawIP(t *rapid.T, sizes ...int) netip.Addr {
	n := OneOf(t, "address size", sizes...)
	ip, _ := netip.AddrFromSlice(Bytes(n, n).Draw(t, "address"))
	return ip
}

var genEnds = GIDFEC.Filter(func(f aii.GIDFEC) bool { return !f.GroupWildcard })

var (
	SwitchingPoint = rapid.Custom(func(t *rapid.T) aii.SwitchingPoint {
		p := aii.SwitchingPoint{PWID: Uint32(t, "PW ID"), Local: drawIP(t, 0, 4, 16), Remote: drawIP(t, 0, 4, 16)}
		p.Description = OneOf(t, "description", "", rapid.StringN(0, 60, 255).Draw(t, "text"), string(someOctets(t, 255)))
		if Chance(t, "has ends") {
			f := genEnds.Draw(t, "ends")
			p.AGI, p.SAII, p.TAII = f.AGI, f.SAII, f.TAII
		}
		if Chance(t, "has address") {
			p.Address = Type2.Draw(t, "address")
		}
		for range rapid.IntRange(0, 2).Draw(t, "others") {
			value := someOctets(t, 32)
			p.Other = append(append(p.Other, rapid.ByteMin(7).Draw(t, "type"), byte(len(value))), value...)
		}
		return p
	}).Filter(func(p aii.SwitchingPoint) bool { return !p.Equal(aii.SwitchingPoint{}) })

	Hop = rapid.Custom(func(t *rapid.T) aii.Hop {
		h := aii.Hop{Loose: Chance(t, "loose")}
		if ip := drawIP(t, 0, 4, 16); ip.IsValid() {
			h.Prefix = netip.PrefixFrom(ip, rapid.IntRange(1, ip.BitLen()).Draw(t, "length"))
		} else {
			h.Aggregate = check.Must(Type2.Draw(t, "address").Aggregate(rapid.IntRange(1, 96).Draw(t, "length")))
		}
		return h
	})

	PingFEC = rapid.Custom(func(t *rapid.T) aii.PingFEC {
		size := OneOf(t, "family", 4, 16)
		fec128 := aii.PWidFEC{PWType: PWType.Draw(t, "PW type"), PWID: Uint32(t, "PW ID")}.FEC()
		return aii.PingFEC{Sender: drawIP(t, size), Remote: drawIP(t, size), FEC: OneOf(t, "FEC", fec128, genEnds.Draw(t, "ends").FEC().WithControlWord(false))}
	})

	StaticPW = rapid.Custom(func(t *rapid.T) aii.StaticPW {
		return aii.StaticPW{AGI: check.Must(aii.NewAGI(1, Bytes(8, 8).Draw(t, "service"))), Source: Type2.Draw(t, "source"), Target: Type2.Draw(t, "target")}
	})

	FEC = rapid.OneOf(
		rapid.Map(GIDFEC, aii.GIDFEC.FEC),
		rapid.Map(PWidFEC, aii.PWidFEC.FEC),
		rapid.Map(TypedWildcard, aii.TypedWildcard.FEC),
		rapid.Just(aii.WildcardFEC()),
	)

	MessageType = rapid.OneOf(rapid.SampledFrom(ref.AllMessageTypes), Number[aii.MessageType](16))
	PWStatus    = Number[aii.PWStatus](32)

	StatusTLV = rapid.Custom(func(t *rapid.T) aii.StatusTLV {
		return aii.StatusTLV{
			Code:  OneOf(t, "code", 0x28, Number[aii.Status](30).Draw(t, "any code")),
			Fatal: Chance(t, "E"), Forward: Chance(t, "F"), MessageID: Uint32(t, "message ID"), MessageType: MessageType.Draw(t, "message type"),
		}
	})

	TLV = rapid.Custom(func(t *rapid.T) aii.TLV {
		return aii.TLV{Type: rapid.Uint16Range(0x1000, 0x3fff).Draw(t, "type"), U: Chance(t, "U"), F: Chance(t, "F"), Value: someOctets(t, 9)}
	})

	Message = rapid.Custom(func(t *rapid.T) aii.Message {
		m := aii.Message{Type: OneOf(t, "type", ref.AllMessageTypes...), ID: Uint32(t, "ID")}
		if m.Type != aii.Notification || Chance(t, "has FEC") {
			m.FEC = FEC.Draw(t, "FEC")
		}
		m.HasLabel = Chance(t, "has label")
		if m.HasLabel {
			m.Label = Number[uint32](20).Draw(t, "label")
		}
		m.HasRequestID = Chance(t, "has request ID")
		if m.HasRequestID {
			m.RequestID = Uint32(t, "request ID")
		}
		if Chance(t, "has parameters") {
			m.Params = Params.Draw(t, "parameters")
		}
		m.HasGroupID = Chance(t, "has group")
		if m.HasGroupID {
			m.GroupID = Uint32(t, "group")
		}
		m.HasPWStatus = Chance(t, "has PW status")
		if m.HasPWStatus {
			m.PWStatus = PWStatus.Draw(t, "PW status")
		}
		m.HasStatus = Chance(t, "has status")
		if m.HasStatus {
			m.Status = StatusTLV.Draw(t, "status")
		}
		m.HasMACs = Chance(t, "has MACs")
		if m.HasMACs {
			m.MACs = append(m.MACs, rapid.SliceOfN(rapid.Make[[6]byte](), 0, 3).Draw(t, "MACs")...)
		}
		if Chance(t, "multi-segment") {
			m.ExplicitRoute = append(m.ExplicitRoute, rapid.SliceOfN(Hop, 0, 3).Draw(t, "route")...)
			m.SwitchingPoints = append(m.SwitchingPoints, rapid.SliceOfN(SwitchingPoint, 0, 3).Draw(t, "switching points")...)
		}
		m.Other = append(m.Other, rapid.SliceOfN(TLV, 0, 2).Draw(t, "other")...)
		return m
	})
)
