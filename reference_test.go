package aii_test

import (
	"bytes"
	"fmt"
	"regexp"

	"github.com/aii/aii"
)

// A slow and obvious reading of the standards, as the oracle of the decoders.
// It shares no code with them.

// verdict is what a decoder must make of the start of its input.
type verdict struct {
	n      int    // the octets taken
	octets []byte // what the value encodes to
	err    error  // the sentinel

	status      aii.Status // if not 0, the error's
	unencodable bool       // it is read, but has no octets
}

func clearBeyond(b []byte, bits int) []byte {
	b = bytes.Clone(b)
	for i := bits; i < 8*len(b); i++ {
		b[i/8] &^= 0x80 >> (i % 8)
	}
	return b
}

func allZero(b []byte) bool { return bytes.Count(b, []byte{0}) == len(b) }

func refTLV(b []byte) verdict {
	if len(b) < 2 || len(b) < 2+int(b[1]) {
		return verdict{err: aii.ErrTruncated}
	}
	n := 2 + int(b[1])
	return verdict{n: n, octets: b[:n]}
}

var operatorPattern = regexp.MustCompile(`^(00)*(4[1-9a-f]|5[0-9a]){2}(3[0-9]|[46][1-9a-f]|[57][0-9a]){1,6}$`)

// refFormat returns the kind of an AII, and its value as that format's sender must write it.
func refFormat(typ uint8, v []byte) (aii.Kind, []byte) {
	switch n := len(v); {
	case n == 0:
		return aii.KindNull, v
	case typ == 1 && n == 4:
		return aii.KindType1, v
	case typ == 2 && n == 12:
		return aii.KindType2, v
	case typ == 2 && n == 8:
		return aii.KindType2, join(v, make([]byte, 4))
	case typ == 3 && n == 16 && operatorPattern.MatchString(fmt.Sprintf("%x", v[:8])):
		return aii.KindType3ICC, join(bytes.ToUpper(v[:8]), v[8:])
	case typ == 1 && (n == 10 || n == 14) && v[5] <= 32:
		acID := v[10:]
		if allZero(acID) {
			acID = nil
		}
		return aii.KindShortPrefix, join([]byte{0}, v[1:6], clearBeyond(v[6:10], int(v[5])), acID)
	case typ == 2 && n == 38 && v[5] == 0:
		return aii.KindLongPrefix, join([]byte{0}, v[1:])
	case typ == 2 && n == 38:
		return aii.KindLongPrefix, join([]byte{0}, v[1:6], clearBeyond(v[6:], int(v[5])))
	}
	return aii.KindOpaque, v
}

func join(parts ...[]byte) []byte { return bytes.Join(parts, nil) }

func refView(want aii.Kind) func([]byte) verdict {
	return func(b []byte) verdict {
		frame := refTLV(b)
		if frame.err != nil || frame.n < len(b) {
			return frame
		}
		kind, value := refFormat(b[0], b[2:])
		if kind != want {
			return verdict{err: aii.ErrKind}
		}
		return verdict{n: len(b), octets: join([]byte{b[0], byte(len(value))}, value)}
	}
}

func refGIDFEC(b []byte) verdict {
	if len(b) > 0 && b[0] != 0x81 {
		return verdict{err: aii.ErrUnknownFEC}
	}
	if len(b) < 4 || len(b) < 4+int(b[3]) {
		return verdict{err: aii.ErrTruncated}
	}
	n, count := 4+int(b[3]), 0
	for info := b[4:n]; len(info) > 0; count++ {
		tlv := refTLV(info)
		if tlv.err != nil {
			return verdict{err: aii.ErrMalformed}
		}
		info = info[tlv.n:]
	}
	if count != 0 && count != 3 {
		return verdict{err: aii.ErrMalformed}
	}
	return verdict{n: n, octets: b[:n]}
}

func refParams(b []byte) verdict {
	if len(b) > 65535 {
		return verdict{err: aii.ErrMalformed}
	}
	for rest := b; len(rest) > 0; rest = rest[rest[1]:] {
		if len(rest) < 2 || len(rest) < int(rest[1]) {
			return verdict{err: aii.ErrTruncated}
		}
		if rest[1] < 2 {
			return verdict{err: aii.ErrMalformed}
		}
	}
	return verdict{n: len(b), octets: b}
}

func refPWidFEC(b []byte) verdict {
	if len(b) > 0 && b[0] != 0x80 {
		return verdict{err: aii.ErrUnknownFEC}
	}
	if len(b) < 8 || len(b) < 8+int(b[3]) {
		return verdict{err: aii.ErrTruncated}
	}
	n := 8 + int(b[3])
	if info := b[8:n]; len(info) > 0 && (len(info) < 4 || refParams(info[4:]).err != nil) {
		return verdict{err: aii.ErrMalformed}
	}
	return verdict{n: n, octets: b[:n]}
}

func refTypedWildcard(b []byte) verdict {
	switch {
	case len(b) > 0 && b[0] != 5:
		return verdict{err: aii.ErrUnknownFEC}
	case len(b) < 3 || len(b) < 3+int(b[2]):
		return verdict{err: aii.ErrTruncated}
	case b[1] != 128 && b[1] != 129:
		return verdict{err: aii.ErrUnknownFEC}
	case b[2] != 2:
		return verdict{err: aii.ErrMalformed}
	}
	return verdict{n: 5, octets: []byte{5, b[1], 2, b[3] % 128, b[4]}}
}

func refMSPWNLRI(b []byte) verdict {
	if len(b) == 0 || 8*(len(b)-1) < int(b[0]) {
		return verdict{err: aii.ErrTruncated}
	}
	bits, n := int(b[0]), 1
	for 8*(n-1) < bits {
		n++
	}
	if 0 < bits && bits < 96 || 128 < bits && bits < 160 || 160 < bits {
		return verdict{n: n, err: aii.ErrMalformed}
	}
	return verdict{n: n, octets: clearBeyond(b[:n], 8+bits)}
}

func refADNLRI(b []byte) verdict {
	if len(b) >= 13 && b[0] == 96 {
		return verdict{n: 13, octets: join([]byte{0, 12}, b[1:13])}
	}
	if len(b) < 2 || len(b) < 2+256*int(b[0])+int(b[1]) {
		return verdict{err: aii.ErrTruncated}
	}
	switch n := 2 + 256*int(b[0]) + int(b[1]); {
	case n > 14:
		return verdict{n: n, err: aii.ErrKind}
	case n < 14:
		return verdict{n: n, err: aii.ErrMalformed}
	}
	return verdict{n: 14, octets: b[:14]}
}
