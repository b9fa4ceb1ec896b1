package gen

import (
	"math"
	"slices"

	"pgregory.net/rapid"
)

// Boundaries returns, in order, the numbers of this many bits at which codecs tend
// to go wrong: each power of two or ten, its two neighbours, and the limits.
func Boundaries(bits int) []uint64 {
	limit := uint64(math.MaxUint64) >> (64 - bits)
	numbers := []uint64{limit - 1, limit}
	for _, base := range []uint64{2, 10} {
		for power := uint64(1); ; power *= base {
			numbers = append(numbers, power-1, power, min(power+1, limit))
			if power > limit/base {
				break
			}
		}
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// Number draws a number of this many bits. About half of the draws are boundaries.
func Number[N ~uint8 | ~uint16 | ~uint32](bits int) *rapid.Generator[N] {
	// rapid favours the start of a list, so the boundaries are offered in both orders.
	ascending, descending := Boundaries(bits), Boundaries(bits)
	slices.Reverse(descending)
	anyNumber := rapid.Uint64Max(descending[0])
	choice := rapid.OneOf(anyNumber, rapid.SampledFrom(ascending), rapid.SampledFrom(descending), anyNumber)
	return rapid.Map(choice, func(n uint64) N { return N(n) })
}

// BitPattern returns size octets in which only the bits from first up to end are set.
// Bit 0 is the highest bit of the first octet.
func BitPattern(size, first, end int) []byte {
	b := make([]byte, size)
	for i := first; i < end; i++ {
		b[i/8] |= 0x80 >> (i % 8)
	}
	return b
}

// Bytes draws from least to most octets. About half of the draws have a single
// bit set, or are a power of two minus one.
func Bytes(least, most int) *rapid.Generator[[]byte] {
	return rapid.Custom(func(t *rapid.T) []byte {
		b := rapid.SliceOfN(rapid.Byte(), least, most).Draw(t, "octets")
		if len(b) == 0 || Chance(t, "arbitrary") {
			return b
		}
		bit := rapid.IntRange(0, 8*len(b)-1).Draw(t, "bit")
		return BitPattern(len(b), bit, OneOf(t, "end", bit+1, 8*len(b), bit))
	})
}
