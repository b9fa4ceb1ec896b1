package aii_test

import (
	"encoding/binary"
	"slices"

	"github.com/aii/aii"
	"pgregory.net/rapid"
)

// Generators of valid values.

func genBytes(least, most int) *rapid.Generator[[]byte] {
	return rapid.SliceOfN(rapid.Byte(), least, most)
}

func oneOf[V any](t *rapid.T, label string, choices ...V) V {
	return rapid.SampledFrom(choices).Draw(t, label)
}

func u32(t *rapid.T, label string) uint32 { return rapid.Uint32().Draw(t, label) }

var (
	genType1 = rapid.Make[aii.Type1]()
	genType2 = rapid.Make[aii.Type2]()

	genOperator = rapid.Map(rapid.StringMatching(`[A-Z]{2}[A-Z0-9]{1,6}`), operator)

	genICC = rapid.Custom(func(t *rapid.T) aii.Type3ICC {
		return aii.Type3ICC{Operator: genOperator.Draw(t, "operator"), Prefix: u32(t, "prefix"), ACID: u32(t, "AC ID")}
	})

	genShort = rapid.Custom(func(t *rapid.T) aii.ShortPrefix {
		n := rapid.Uint8Range(0, 32).Draw(t, "length")
		return aii.ShortPrefix{GlobalID: u32(t, "Global ID"), PrefixLen: n, Prefix: u32(t, "prefix") << (32 - n), ACID: u32(t, "AC ID")}
	})

	genLong = rapid.Custom(func(t *rapid.T) aii.LongPrefix {
		n := rapid.IntRange(0, 256).Draw(t, "length")
		prefix := clearBeyond(genBytes(32, 32).Draw(t, "prefix"), n)
		return aii.LongPrefix{GlobalID: u32(t, "Global ID"), PrefixLen: uint16(n), Prefix: [32]byte(prefix)}
	}).Filter(func(p aii.LongPrefix) bool { return p.PrefixLen < 256 || p.Prefix != [32]byte{} })

	// genAII favours the five formats and their near misses.
	genAII = rapid.OneOf(
		rapid.Map(genType1, aii.Type1.AII),
		rapid.Map(genType2, aii.Type2.AII),
		rapid.Map(genICC, func(v aii.Type3ICC) aii.AII { return must(v.AII()) }),
		rapid.Map(genShort, func(v aii.ShortPrefix) aii.AII { return must(v.AII()) }),
		rapid.Map(genLong, func(v aii.LongPrefix) aii.AII { return must(v.AII()) }),
		rapid.Custom(func(t *rapid.T) aii.AII {
			n := oneOf(t, "length", 0, 4, 8, 9, 10, 12, 14, 16, 37, 38, 39, 255)
			return must(aii.New(rapid.Uint8Max(4).Draw(t, "type"), genBytes(n, n).Draw(t, "value")))
		}),
		rapid.Custom(func(t *rapid.T) aii.AII {
			n := rapid.IntRange(0, 255).Draw(t, "length")
			return must(aii.New(rapid.Uint8().Draw(t, "type"), genBytes(n, n).Draw(t, "value")))
		}),
	)

	genRD = rapid.Custom(func(t *rapid.T) aii.RD {
		b := binary.BigEndian.AppendUint16(nil, oneOf[uint16](t, "type", 0, 1, 2, 3, 0x000a, 0x010a, 0x020a, 0x030a, 0x0100))
		b = binary.BigEndian.AppendUint32(b, u32(t, "administrator"))
		return aii.RD(binary.BigEndian.AppendUint16(b, rapid.Uint16().Draw(t, "number")))
	})

	genAGI = rapid.OneOf(
		rapid.Map(genRD, func(r aii.RD) aii.AGI { return must(aii.NewAGI(1, r[:])) }),
		rapid.Map(genAII, func(a aii.AII) aii.AGI { return must(aii.NewAGI(a.Type(), a.Value())) }),
	)

	genEndpoint = rapid.Custom(func(t *rapid.T) aii.Endpoint { return aii.NewEndpoint(genAGI.Draw(t, "AGI"), genAII.Draw(t, "AII")) })

	genPWType = rapid.Map(rapid.Uint16Max(0x7fff), func(v uint16) aii.PWType { return aii.PWType(v) })

	genGIDFEC = rapid.Custom(func(t *rapid.T) aii.GIDFEC {
		f := aii.GIDFEC{ControlWord: rapid.Bool().Draw(t, "cw"), PWType: genPWType.Draw(t, "PW type")}
		if f.GroupWildcard = oneOf(t, "wildcard", false, false, false, true); !f.GroupWildcard {
			f.AGI, f.SAII, f.TAII = genAGI.Draw(t, "AGI"), genAII.Draw(t, "SAII"), genAII.Draw(t, "TAII")
		}
		return f
	}).Filter(func(f aii.GIDFEC) bool { return 6+len(f.AGI.Value())+len(f.SAII.Value())+len(f.TAII.Value()) <= 255 })

	genParams = rapid.Custom(func(t *rapid.T) (p aii.InterfaceParams) {
		for range rapid.IntRange(0, 6).Draw(t, "count") {
			n := oneOf(t, "size", 2, 2, 0, 1, 3, 30, 36, 37, 253)
			p = must(p.With(rapid.Uint8().Draw(t, "ID"), genBytes(n, n).Draw(t, "value")))
		}
		return p
	})

	genPWidFEC = rapid.Custom(func(t *rapid.T) aii.PWidFEC {
		f := aii.PWidFEC{ControlWord: rapid.Bool().Draw(t, "cw"), PWType: genPWType.Draw(t, "PW type"), GroupID: u32(t, "group")}
		if f.GroupWildcard = oneOf(t, "wildcard", false, false, false, true); !f.GroupWildcard {
			f.PWID, f.Params = u32(t, "PW ID"), genParams.Draw(t, "parameters")
		}
		return f
	}).Filter(func(f aii.PWidFEC) bool { return len(must(f.Params.MarshalBinary())) <= 251 })

	genTypedWildcard = rapid.Custom(func(t *rapid.T) aii.TypedWildcard {
		return aii.TypedWildcard{FECType: oneOf[uint8](t, "FEC type", 0x80, 0x81), PWType: genPWType.Draw(t, "PW type")}
	})

	genMSPWNLRI = rapid.Custom(func(t *rapid.T) aii.MSPWNLRI {
		bits := oneOf(t, "length", rapid.IntRange(32, 64).Draw(t, "in the prefix"), 96, 0)
		n := aii.MSPWNLRI{Aggregate: must(genType2.Draw(t, "address").Aggregate(bits))}
		if bits > 0 {
			n.RD = genRD.Draw(t, "RD")
		}
		return n
	})

	genADNLRI = rapid.Make[aii.ADNLRI]()
)

func operator(code string) (o aii.OperatorID) {
	copy(o[len(o)-len(code):], code)
	return o
}

// damage changes, inserts or deletes a few octets of b.
func damage(t *rapid.T, b []byte, with *rapid.Generator[byte]) []byte {
	for range rapid.IntRange(1, 3).Draw(t, "edits") {
		at := rapid.IntRange(0, len(b)).Draw(t, "at")
		end := min(at+rapid.IntRange(0, 1).Draw(t, "cut"), len(b))
		b = slices.Replace(b, at, end, rapid.SliceOfN(with, 0, 1).Draw(t, "put")...)
	}
	return b
}
