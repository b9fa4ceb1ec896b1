// Package ref has slow and obvious decoders, encoders and printers, and a model of
// aggregates. The tests compare the codec with them.
package ref

import (
	"bytes"
	"fmt"
	"regexp"

	"github.com/aii/aii"
)

// A slow and obvious reading of the standards, as the oracle of the decoders.
// It shares no code with them.

// Verdict is the result that a decoder must produce for the start of its input.
type Verdict struct {
	N      int    // the octets taken
	Octets []byte // what the value encodes to
	Err    error  // the sentinel

	Status      aii.Status // if not 0, the error's
	Unencodable bool       // the value can be decoded, but not encoded
}

func ClearBeyond(b []byte, bits int) []byte {
	b = bytes.Clone(b)
	for i := bits; i < 8*len(b); i++ {
		b[i/8] &^= 0x80 >> (i % 8)
	}
	return b
}

func AllZero(b []byte) bool { return bytes.Count(b, []byte{0}) == len(b) }

func TLV(b []byte) Verdict {
	if len(b) < 2 || len(b) < 2+int(b[1]) {
		return Verdict{Err: aii.ErrTruncated}
	}
	n := 2 + int(b[1])
	return Verdict{N: n, Octets: b[:n]}
}

var operatorPattern = regexp.MustCompile(`^(00)*(4[1-9a-f]|5[0-9a]){2}(3[0-9]|[46][1-9a-f]|[57][0-9a]){1,6}$`)

// Format returns the kind of an AII, and its value as that format's sender must write it.
func Format(typ uint8, v []byte) (aii.Kind, []byte) {
	switch n := len(v); {
	case n == 0:
		return aii.KindNull, v
	case typ == 1 && n == 4:
		return aii.KindType1, v
	case typ == 2 && n == 12:
		return aii.KindType2, v
	case typ == 2 && n == 8:
		return aii.KindType2, Join(v, make([]byte, 4))
	case typ == 3 && n == 16 && operatorPattern.MatchString(fmt.Sprintf("%x", v[:8])):
		return aii.KindType3ICC, Join(bytes.ToUpper(v[:8]), v[8:])
	case typ == 1 && (n == 10 || n == 14) && v[5] <= 32:
		acID := v[10:]
		if AllZero(acID) {
			acID = nil
		}
		return aii.KindShortPrefix, Join([]byte{0}, v[1:6], ClearBeyond(v[6:10], int(v[5])), acID)
	case typ == 2 && n == 38 && v[5] == 0:
		return aii.KindLongPrefix, Join([]byte{0}, v[1:])
	case typ == 2 && n == 38:
		return aii.KindLongPrefix, Join([]byte{0}, v[1:6], ClearBeyond(v[6:], int(v[5])))
	}
	return aii.KindOpaque, v
}

func Join(parts ...[]byte) []byte { return bytes.Join(parts, nil) }

func Conversion(want aii.Kind) func([]byte) Verdict {
	return func(b []byte) Verdict {
		frame := TLV(b)
		if frame.Err != nil || frame.N < len(b) {
			return frame
		}
		kind, value := Format(b[0], b[2:])
		if kind != want {
			return Verdict{Err: aii.ErrKind}
		}
		return Verdict{N: len(b), Octets: Join([]byte{b[0], byte(len(value))}, value)}
	}
}

func GIDFEC(b []byte) Verdict {
	if len(b) > 0 && b[0] != 0x81 {
		return Verdict{Err: aii.ErrUnknownFEC}
	}
	if len(b) < 4 || len(b) < 4+int(b[3]) {
		return Verdict{Err: aii.ErrTruncated}
	}
	n, count := 4+int(b[3]), 0
	for info := b[4:n]; len(info) > 0; count++ {
		tlv := TLV(info)
		if tlv.Err != nil {
			return Verdict{Err: aii.ErrMalformed}
		}
		info = info[tlv.N:]
	}
	if count != 0 && count != 3 {
		return Verdict{Err: aii.ErrMalformed}
	}
	return Verdict{N: n, Octets: b[:n]}
}

func Params(b []byte) Verdict {
	if len(b) > 65535 {
		return Verdict{Err: aii.ErrMalformed}
	}
	for rest := b; len(rest) > 0; rest = rest[rest[1]:] {
		if len(rest) < 2 || len(rest) < int(rest[1]) {
			return Verdict{Err: aii.ErrTruncated}
		}
		if rest[1] < 2 {
			return Verdict{Err: aii.ErrMalformed}
		}
	}
	return Verdict{N: len(b), Octets: b}
}

func PWidFEC(b []byte) Verdict {
	if len(b) > 0 && b[0] != 0x80 {
		return Verdict{Err: aii.ErrUnknownFEC}
	}
	if len(b) < 8 || len(b) < 8+int(b[3]) {
		return Verdict{Err: aii.ErrTruncated}
	}
	n := 8 + int(b[3])
	if info := b[8:n]; len(info) > 0 && (len(info) < 4 || Params(info[4:]).Err != nil) {
		return Verdict{Err: aii.ErrMalformed}
	}
	return Verdict{N: n, Octets: b[:n]}
}

func TypedWildcard(b []byte) Verdict {
	switch {
	case len(b) > 0 && b[0] != 5:
		return Verdict{Err: aii.ErrUnknownFEC}
	case len(b) < 3 || len(b) < 3+int(b[2]):
		return Verdict{Err: aii.ErrTruncated}
	case b[1] != 128 && b[1] != 129:
		return Verdict{Err: aii.ErrUnknownFEC}
	case b[2] != 2:
		return Verdict{Err: aii.ErrMalformed}
	}
	return Verdict{N: 5, Octets: []byte{5, b[1], 2, b[3] % 128, b[4]}}
}

func MSPWNLRI(b []byte) Verdict {
	if len(b) == 0 || 8*(len(b)-1) < int(b[0]) {
		return Verdict{Err: aii.ErrTruncated}
	}
	bits, n := int(b[0]), 1
	for 8*(n-1) < bits {
		n++
	}
	if 0 < bits && bits < 96 || 128 < bits && bits < 160 || 160 < bits {
		return Verdict{N: n, Err: aii.ErrMalformed}
	}
	return Verdict{N: n, Octets: ClearBeyond(b[:n], 8+bits)}
}

func ADNLRI(b []byte) Verdict {
	if len(b) >= 13 && b[0] == 96 {
		return Verdict{N: 13, Octets: Join([]byte{0, 12}, b[1:13])}
	}
	if len(b) < 2 || len(b) < 2+256*int(b[0])+int(b[1]) {
		return Verdict{Err: aii.ErrTruncated}
	}
	switch n := 2 + 256*int(b[0]) + int(b[1]); {
	case n > 14:
		return Verdict{N: n, Err: aii.ErrKind}
	case n < 14:
		return Verdict{N: n, Err: aii.ErrMalformed}
	}
	return Verdict{N: 14, Octets: b[:14]}
}
