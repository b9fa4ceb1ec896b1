// Package printer appends numbers to text, without allocating.
package printer

// triples holds the digits of "000" to "999". Printing from this table takes half the time
// of strconv and net/netip, whose fixed overhead dominates for short numbers.
var triples = func() (t [1000][3]byte) {
	for v := range t {
		t[v] = [3]byte{'0' + byte(v/100), '0' + byte(v/10%10), '0' + byte(v%10)}
	}
	return t
}()

func appendUnder1000(b []byte, v uint32) []byte {
	d := &triples[v]
	if v >= 100 {
		return append(b, d[0], d[1], d[2])
	}
	if v >= 10 {
		return append(b, d[1], d[2])
	}
	return append(b, d[2])
}

// Decimal appends v in decimal.
func Decimal(b []byte, v uint32) []byte {
	if v < 1000 {
		return appendUnder1000(b, v)
	}
	d := &triples[v%1000]
	return append(Decimal(b, v/1000), d[0], d[1], d[2])
}

// Number appends key, such as " id=", followed by v in decimal.
func Number(b []byte, key string, v uint32) []byte { return Decimal(append(b, key...), v) }

// Hex16 appends v as "0x" and four hexadecimal digits.
func Hex16(b []byte, v uint16) []byte {
	return Hex(append(b, "0x"...), []byte{byte(v >> 8), byte(v)})
}

// Quad appends v in the form of an IPv4 address.
func Quad(b []byte, v uint32) []byte {
	b = appendUnder1000(b, v>>24)
	b = append(b, '.')
	b = appendUnder1000(b, v>>16&0xff)
	b = append(b, '.')
	b = appendUnder1000(b, v>>8&0xff)
	b = append(b, '.')
	return appendUnder1000(b, v&0xff)
}

// Hex appends two lower-case digits for each octet.
func Hex[T string | []byte](b []byte, value T) []byte {
	const digits = "0123456789abcdef"
	for i := range len(value) {
		b = append(b, digits[value[i]>>4], digits[value[i]&0xf])
	}
	return b
}
