package bench

import (
	"math/rand/v2"
	"testing"

	"github.com/aii/aii"
)

// No other library has these formats. The benchmarks show that no format or error is much slower than the rest.

func randomOctets(r *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(r.Uint32())
	}
	return b
}

func circuitAs(as func(route) aii.Aggregate) func(*rand.Rand) aii.AII {
	return func(r *rand.Rand) aii.AII { return must(as(route{randomType2(r), 96}).AII()) }
}

// BenchmarkFormats decodes and encodes a FEC 129 with two AIIs of each format,
// and parses and prints one through the AII type.
func BenchmarkFormats(b *testing.B) {
	for _, format := range []struct {
		name   string
		random func(*rand.Rand) aii.AII
	}{
		{"type1", func(r *rand.Rand) aii.AII { return aii.Type1{ID: r.Uint32()}.AII() }},
		{"type2", circuitAs(route.aggregate)},
		{"icc", circuitAs(asICC)},
		{"short", circuitAs(asShort)},
		{"long", circuitAs(asLong)},
		{"opaque100", func(r *rand.Rand) aii.AII { return must(aii.New(200, randomOctets(r, 100))) }},
	} {
		random := func(r *rand.Rand) aii.GIDFEC {
			f := randomFEC(r)
			f.SAII, f.TAII = format.random(r), format.random(r)
			return f
		}
		fecs := vary(random)
		octets := vary(func(r *rand.Rand) []byte { return must(random(r).MarshalBinary()) })
		texts := vary(func(r *rand.Rand) string { return format.random(r).String() })
		name := "format=" + format.name
		each(b, name+"/op=decode", func(i int) error { return sinkFEC.UnmarshalBinary(octets[i]) })
		each(b, name+"/op=encode", func(i int) error { return errOf(fecs[i].AppendTo(buffer)) })
		each(b, name+"/op=parse", func(i int) error { return errOf(aii.Parse(texts[i])) })
		each(b, name+"/op=append", func(i int) error { return errOf(fecs[i].SAII.AppendText(buffer)) })
	}
}

func errOf[V any](_ V, err error) error { return err }

func each(b *testing.B, name string, f func(i int) error) {
	b.Run(name+"/impl=aii", func(b *testing.B) {
		for i := range b.N {
			check(b, f(i%inputs))
		}
	})
}

func BenchmarkCarriers(b *testing.B) {
	fec128 := vary(func(r *rand.Rand) []byte {
		mtu := must(aii.InterfaceParams{}.WithMTU(uint16(r.Uint32())))
		return must(aii.PWidFEC{PWID: r.Uint32(), Params: must(mtu.With(0x0c, randomOctets(r, 2)))}.MarshalBinary())
	})
	mspw := vary(func(r *rand.Rand) []byte {
		return must(aii.MSPWNLRI{RD: randomAD(r).RD, Aggregate: must(randomType2(r).Aggregate(32 + r.IntN(33)))}.MarshalBinary())
	})
	var fecs [inputs]aii.PWidFEC
	var routes [inputs]aii.MSPWNLRI
	for i := range inputs {
		check(b, fecs[i].UnmarshalBinary(fec128[i]))
		check(b, routes[i].UnmarshalBinary(mspw[i]))
	}
	each(b, "format=fec128/op=decode", func(i int) error { return errOf(fecs[i].Decode(fec128[i])) })
	each(b, "format=fec128/op=encode", func(i int) error { return errOf(fecs[i].AppendTo(buffer)) })
	each(b, "format=mspw/op=decode", func(i int) error { return errOf(routes[i].Decode(mspw[i])) })
	each(b, "format=mspw/op=encode", func(i int) error { return errOf(routes[i].AppendTo(buffer)) })
}

func BenchmarkErrors(b *testing.B) {
	fecs := vary(randomFEC)
	overrun := vary(func(r *rand.Rand) []byte {
		octets := must(randomFEC(r).MarshalBinary())
		octets[29] += 1 + byte(r.IntN(200)) // the TAII's length
		return octets
	})
	texts := vary(func(r *rand.Rand) string { return randomType2(r).String() + "x" })
	fails := func(name string, f func(i int) error) {
		each(b, "error="+name, func(i int) error {
			if f(i) == nil {
				return aii.ErrInvalid
			}
			return nil
		})
	}
	fails("truncated", func(i int) error { return sinkFEC.UnmarshalBinary(overrun[i][:i%fecSize]) })
	fails("malformed", func(i int) error { return sinkFEC.UnmarshalBinary(overrun[i]) })
	fails("kind", func(i int) error { return errOf(fecs[i].TAII.LongPrefix()) })
	fails("unknown-tai", func(i int) error { return errOf(aii.Forwarders[int](nil).Resolve(fecs[i])) })
	fails("syntax", func(i int) error { return errOf(aii.Parse(texts[i])) })
}
