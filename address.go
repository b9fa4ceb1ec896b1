package aii

import "math/bits"

// address is the bit string by which identifiers aggregate: the Global ID or
// operator ID, then the prefix, then the AC ID. A Long Prefix fills all of it.
type address [9]uint32

// span says at which bits of an address a kind's prefix field starts and ends,
// and where the address ends.
type span struct{ prefixFrom, prefixTo, end int }

// spans has a zero entry for each kind that does not aggregate.
var spans = [...]span{
	KindType2:       {32, 64, 96},
	KindType3ICC:    {64, 96, 128},
	KindShortPrefix: {32, 64, 96},
	KindLongPrefix:  {32, 288, 288},
}

// keep clears all but the first n bits.
func (a *address) keep(n int) {
	if i := n >> 5; i < len(a) {
		a[i] = keepBits(a[i], n&31)
		clear(a[i+1:])
	}
}

// common returns how many leading bits a and b share, up to limit.
func (a *address) common(b *address, limit int) int {
	for i := 0; i<<5 < limit; i++ {
		if diff := a[i] ^ b[i]; diff != 0 {
			return min(i<<5+bits.LeadingZeros32(diff), limit)
		}
	}
	return limit
}
