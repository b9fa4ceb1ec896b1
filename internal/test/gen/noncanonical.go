package gen

import (
	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/ref"
	"github.com/aii/aii/internal/test/sample"
	"pgregory.net/rapid"
)

// These generators draw valid values that usually have an ignored field or bit set. The
// Normalize functions of package ref clear those.
var (
	NonCanonicalOperator = rapid.Map(rapid.StringMatching(`[A-Z]{2}[a-zA-Z0-9]{1,6}`), sample.Operator)

	NonCanonicalICC = rapid.Custom(func(t *rapid.T) aii.Type3ICC {
		return aii.Type3ICC{Operator: NonCanonicalOperator.Draw(t, "operator"), Prefix: Uint32(t, "prefix"), ACID: Uint32(t, "AC ID")}
	})

	NonCanonicalShort = rapid.Custom(func(t *rapid.T) aii.ShortPrefix {
		return aii.ShortPrefix{
			GlobalID:  Uint32(t, "Global ID"),
			PrefixLen: rapid.Uint8Max(32).Draw(t, "length"),
			Prefix:    Uint32(t, "prefix"),
			ACID:      Uint32(t, "AC ID"),
		}
	})

	NonCanonicalLong = rapid.Custom(func(t *rapid.T) aii.LongPrefix {
		return aii.LongPrefix{
			GlobalID:  Uint32(t, "Global ID"),
			PrefixLen: OneOf(t, "length", rapid.Uint16Max(256).Draw(t, "any length"), Number[uint16](8).Draw(t, "boundary"), 256),
			Prefix:    [32]byte(Bytes(32, 32).Draw(t, "prefix")),
		}
	}).Filter(func(p aii.LongPrefix) bool { return ref.EncodeLong(p) != nil })

	// NonCanonicalAII has flags, spare bits, a lower-case carrier code, or a form that is only read.
	NonCanonicalAII = rapid.Custom(func(t *rapid.T) aii.AII {
		flags := Bytes(1, 1).Draw(t, "flags")
		short, long, icc := NonCanonicalShort.Draw(t, "short"), NonCanonicalLong.Draw(t, "long"), NonCanonicalICC.Draw(t, "ICC")
		word := func(n uint32) []byte { return ref.BigEndian(n, 4) }
		tlv := OneOf(t, "format",
			ref.Join([]byte{1}, flags, word(short.GlobalID), []byte{short.PrefixLen}, word(short.Prefix), word(short.ACID)),
			ref.Join([]byte{2}, flags, word(long.GlobalID), ref.BigEndian(long.PrefixLen, 1), long.Prefix[:]),
			ref.Join([]byte{3}, icc.Operator[:], word(icc.Prefix), word(icc.ACID)),
			ref.Join([]byte{2}, word(short.GlobalID), word(short.Prefix)),
			flags, // a null AII of any type
		)
		return check.Must(aii.New(tlv[0], tlv[1:]))
	})

	NonCanonicalPingFEC = rapid.Custom(func(t *rapid.T) aii.PingFEC {
		p := PingFEC.Draw(t, "ping")
		p.FEC = FEC.Draw(t, "FEC")
		return p
	}).Filter(func(p aii.PingFEC) bool { return ref.EncodePingFEC(p) != nil })

	// NonCanonicalMessage has fields without their Has flags.
	NonCanonicalMessage = rapid.Map(Message, func(m aii.Message) aii.Message {
		m.HasLabel, m.HasRequestID, m.HasGroupID = false, false, false
		m.HasPWStatus, m.HasStatus, m.HasMACs = false, false, false
		return m
	})
)
