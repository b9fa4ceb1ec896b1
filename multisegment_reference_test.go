package aii_test

import (
	"slices"

	"github.com/aii/aii"
)

// The slow references for switching points, hops and ping FECs.

// splitTLVs returns the TLVs with a length of one octet in b, and whether they fill it.
func splitTLVs(b []byte) (list [][]byte, whole bool) {
	for tlv := refTLV(b); tlv.err == nil; tlv = refTLV(b) {
		list, b = append(list, tlv.octets), b[tlv.n:]
	}
	return list, len(b) == 0
}

func isThreeTLVs(b []byte) bool {
	list, whole := splitTLVs(b)
	return whole && len(list) == 3
}

// refSubTLV returns a switching point's sub-TLV as it is to be written, or nil if no field holds it.
func refSubTLV(sub []byte) []byte {
	switch typ, v := sub[0], sub[2:]; {
	case typ == 1 && len(v) == 4 && !allZero(v), typ == 2 && len(v) > 0, (typ == 3 || typ == 4) && (len(v) == 4 || len(v) == 16),
		typ == 5 && isThreeTLVs(v) && !allZero(v), typ == 6 && len(v) == 14 && v[0] == 2 && v[1] == 12 && !allZero(v[2:]):
		return sub
	case typ == 6 && len(v) == 12 && !allZero(v):
		return join([]byte{6, 14, 2, 12}, v)
	}
	return nil
}

func refSwitchingPoint(b []byte) verdict {
	frames, _ := splitFrames(b)
	if len(frames) == 0 {
		return verdict{err: aii.ErrTruncated}
	} else if frames[0].typ != 0x096d {
		return verdict{err: aii.ErrKind}
	}
	list, whole := splitTLVs(frames[0].value)
	if !whole || len(list) == 0 {
		return verdict{err: aii.ErrMalformed}
	}
	var slots [8][]byte // by type; the last has the rest
	for _, sub := range list {
		if written := refSubTLV(sub); written != nil && slots[sub[0]] == nil {
			slots[sub[0]] = written
		} else {
			slots[7] = append(slots[7], sub...)
		}
	}
	return verdict{n: 4 + len(frames[0].value), octets: frame(0x896d, slots[:]...), unencodable: len(join(slots[:]...)) > 65535}
}

// refRoute returns the hops as they are to be written, or nil if one is unknown.
func refRoute(b []byte) (written []byte) {
	hops, whole := splitFrames(b)
	for _, hop := range hops {
		v, size := hop.value, map[int]int{0x0801: 4, 0x0802: 16, 0x0805: 14}[hop.typ]
		if !whole || size == 0 || len(v) != 4+size || v[3] == 0 || int(v[3]) > 8*size {
			return nil
		}
		address := v[4:]
		if hop.typ == 0x0805 {
			if address[0] != 2 || address[1] != 12 || v[3] > 96 {
				return nil
			}
			address = clearBeyond(address, 16+int(v[3]))
		}
		written = append(written, frame(hop.typ, []byte{v[0] / 128 * 128, 0, 0, v[3]}, address)...)
	}
	return written
}

func withPadding(b []byte) []byte {
	for len(b)%4 != 0 {
		b = append(slices.Clip(b), 0)
	}
	return b
}

// refPingFrame returns the type and value of a sub-TLV that is of one of these types.
func refPingFrame(b []byte, types ...int) (typ int, value []byte, v verdict) {
	if len(b) < 4 || len(b) < len(withPadding(make([]byte, 4+number(b[2:4])))) {
		return 0, nil, verdict{err: aii.ErrTruncated}
	}
	typ, value = number(b[:2]), b[4:4+number(b[2:4])]
	if v.n = 4 + len(withPadding(value)); !slices.Contains(types, typ) {
		v.err = aii.ErrKind
	}
	return typ, value, v
}

func refPingFEC(b []byte) verdict {
	typ, value, v := refPingFrame(b, 9, 10, 11, 24, 25)
	if v.err != nil {
		return v
	}
	pwTypeAt := map[int]int{9: 8, 10: 12, 11: 8, 24: 36, 25: 32}[typ]
	end := pwTypeAt + 2
	if typ == 11 || typ == 25 {
		if len(value) < end || !isThreeTLVs(value[end:]) || len(value[end:]) > 255 {
			return verdict{err: aii.ErrMalformed}
		}
		end = len(value)
	} else if len(value) != end && len(value) != end+2 {
		return verdict{err: aii.ErrMalformed}
	}
	v.octets = withPadding(frame(typ, value[:pwTypeAt], []byte{value[pwTypeAt] % 128}, value[pwTypeAt+1:end]))
	v.unencodable = typ == 9
	return v
}

func refStaticPW(b []byte) verdict {
	_, value, v := refPingFrame(b, 23)
	if v.err == nil && len(value) != 32 {
		return verdict{err: aii.ErrMalformed}
	}
	v.octets = b[:v.n]
	return v
}
