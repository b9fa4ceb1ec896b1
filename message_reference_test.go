package aii_test

import (
	"bytes"
	"slices"

	"github.com/aii/aii"
)

// The slow reference for messages. It works on a list of TLVs, and shares no code
// with the decoder or the encoder.

func number(b []byte) (n int) {
	for _, octet := range b {
		n = 256*n + int(octet)
	}
	return n
}

// frame returns a message, LDP TLV or ping sub-TLV with its type and length.
func frame(code int, body ...[]byte) []byte {
	value := join(body...)
	return join([]byte{byte(code / 256), byte(code), byte(len(value) / 256), byte(len(value))}, value)
}

type refFrame struct {
	code, typ int // with and without U and F
	value     []byte
}

// splitFrames returns the whole frames at the start of b, and whether they fill it.
func splitFrames(b []byte) (list []refFrame, whole bool) {
	for len(b) >= 4 && len(b) >= 4+number(b[2:4]) {
		end := 4 + number(b[2:4])
		list, b = append(list, refFrame{number(b[:2]), number(b[:2]) % 0x4000, b[4:end]}), b[end:]
	}
	return list, len(b) == 0
}

func refFEC(b []byte) verdict {
	switch {
	case len(b) == 0:
		return verdict{err: aii.ErrTruncated}
	case b[0] == 1:
		return verdict{n: 1, octets: b[:1]}
	case b[0] == 5:
		return refTypedWildcard(b)
	case b[0] == 0x80:
		return refPWidFEC(b)
	}
	return refGIDFEC(b)
}

func isOtherFEC(v []byte) bool {
	if len(v) > 1 && v[0] == 5 {
		return v[1] != 0x80 && v[1] != 0x81
	}
	return len(v) > 0 && !bytes.Contains([]byte{1, 5, 0x80, 0x81}, v[:1])
}

// refField returns a TLV that has a field as it is to be written, or that its value is malformed.
func refField(messageType int, t refFrame) (written []byte, ok bool) {
	switch v := t.value; t.typ {
	case 0x0100:
		element := refFEC(v)
		return frame(0x0100, element.octets), element.err == nil && (element.n == len(v) || v[0] == 5)
	case 0x0200:
		return frame(0x0200, v), len(v) == 4 && v[0] == 0 && v[1] < 16
	case 0x0600, 0x096c:
		return frame(t.typ, v), len(v) == 4
	case 0x096a:
		return frame(0x896a, v), len(v) == 4
	case 0x096b:
		if len(v) == 0 {
			return nil, true
		}
		return frame(0x096b, v), refParams(v).err == nil
	case 0x0404:
		return frame(0x8404, v), len(v)%6 == 0
	}
	if len(t.value) != 10 {
		return nil, false
	}
	code := 0x0300 + 0x4000*int(t.value[0]/64%2)
	if messageType != 1 {
		code += 0x8000
	}
	return frame(code, t.value), true
}

func refMessage(b []byte) verdict {
	if len(b) < 4 || len(b) < 4+number(b[2:4]) {
		return verdict{err: aii.ErrTruncated, status: 0x05}
	}
	typ, n := number(b[:2])%0x8000, 4+number(b[2:4])
	if n < 8 || n > 65535 {
		return verdict{err: aii.ErrMalformed, status: 0x05}
	}
	list, whole := splitFrames(b[8:n])
	fec := slices.IndexFunc(list, func(t refFrame) bool { return t.typ == 0x0100 })
	switch {
	case !slices.Contains(allMessageTypes, aii.MessageType(typ)), fec >= 0 && isOtherFEC(list[fec].value), fec < 0 && whole && typ != 1:
		return verdict{n: n, err: aii.ErrNotPseudowire}
	case fec < 0 && !whole:
		return verdict{err: aii.ErrMalformed, status: 0x07}
	}

	order := []int{0x0100, 0x0200, 0x0600, 0x096b, 0x096c, 0x096a, 0x0300, 0x0404, 0x0800, 0x096d}
	if typ == 1 {
		order = []int{0x0300, 0x096a, 0x0100, 0x0200, 0x0600, 0x096b, 0x096c, 0x0404, 0x0800, 0x096d}
	}
	fields := make([][]byte, len(order))
	var other []refFrame
	for _, t := range list {
		i := slices.Index(order, t.typ)
		if point := refSwitchingPoint(frame(t.code, t.value)); point.err == nil {
			fields[i] = append(fields[i], point.octets...)
		} else if t.typ == 0x0800 && fields[i] == nil && refRoute(t.value) != nil {
			fields[i] = frame(0x0800, refRoute(t.value))
		} else if i >= 0 && t.typ != 0x0800 && t.typ != 0x096d && fields[i] == nil {
			var ok bool
			if fields[i], ok = refField(typ, t); !ok {
				return verdict{err: aii.ErrMalformed, status: 0x08}
			}
		} else if typ != 0x0301 || t.typ != 0x0101 || string(t.value) != "\x00\x01" {
			other = append(other, t)
		}
	}
	if !whole {
		return verdict{err: aii.ErrMalformed, status: 0x07}
	}
	body := join(fields...)
	if i := slices.IndexFunc(other, func(t refFrame) bool { return t.typ == 0x0101 }); typ == 0x0301 && i < 0 {
		body = join(frame(0x0101, []byte{0, 1}), body)
	} else if typ == 0x0301 && i == 0 {
		body, other = join(frame(other[0].code, other[0].value), body), other[1:]
	}
	for _, t := range other {
		body = append(body, frame(t.code, t.value)...)
	}
	return verdict{n: n, octets: frame(typ, b[4:8], body), unencodable: 8+len(body) > 65535}
}
