package ref

import (
	"slices"

	"github.com/aii/aii"
)

// The slow references for switching points, hops and ping FECs.

// splitTLVs returns the TLVs with a length of one octet in b, and whether they fill it.
func splitTLVs(b []byte) (list [][]byte, complete bool) {
	for tlv := TLV(b); tlv.Err == nil; tlv = TLV(b) {
		list, b = append(list, tlv.Octets), b[tlv.N:]
	}
	return list, len(b) == 0
}

func isThreeTLVs(b []byte) bool {
	list, complete := splitTLVs(b)
	return complete && len(list) == 3
}

// refSubTLV returns a switching point's sub-TLV as it is to be written, or nil if no field holds it.
func refSubTLV(sub []byte) []byte {
	switch typ, v := sub[0], sub[2:]; {
	case typ == 1 && len(v) == 4 && !AllZero(v), typ == 2 && len(v) > 0, (typ == 3 || typ == 4) && (len(v) == 4 || len(v) == 16),
		typ == 5 && isThreeTLVs(v) && !AllZero(v), typ == 6 && len(v) == 14 && v[0] == 2 && v[1] == 12 && !AllZero(v[2:]):
		return sub
	case typ == 6 && len(v) == 12 && !AllZero(v):
		return Join([]byte{6, 14, 2, 12}, v)
	}
	return nil
}

func SwitchingPoint(b []byte) Verdict {
	frames, _ := SplitFrames(b)
	if len(frames) == 0 {
		return Verdict{Err: aii.ErrTruncated}
	} else if frames[0].Typ != 0x096d {
		return Verdict{Err: aii.ErrKind}
	}
	list, complete := splitTLVs(frames[0].Value)
	if !complete || len(list) == 0 {
		return Verdict{Err: aii.ErrMalformed}
	}
	var slots [8][]byte // by type; the last has the rest
	for _, sub := range list {
		if written := refSubTLV(sub); written != nil && slots[sub[0]] == nil {
			slots[sub[0]] = written
		} else {
			slots[7] = append(slots[7], sub...)
		}
	}
	return Verdict{N: 4 + len(frames[0].Value), Octets: Frame(0x896d, slots[:]...), Unencodable: len(Join(slots[:]...)) > 65535}
}

// refRoute returns the hops as they are to be written, or nil if one is unknown.
func refRoute(b []byte) (written []byte) {
	hops, complete := SplitFrames(b)
	for _, hop := range hops {
		v, size := hop.Value, map[int]int{0x0801: 4, 0x0802: 16, 0x0805: 14}[hop.Typ]
		if !complete || size == 0 || len(v) != 4+size || v[3] == 0 || int(v[3]) > 8*size {
			return nil
		}
		address := v[4:]
		if hop.Typ == 0x0805 {
			if address[0] != 2 || address[1] != 12 || v[3] > 96 {
				return nil
			}
			address = ClearBeyond(address, 16+int(v[3]))
		}
		written = append(written, Frame(hop.Typ, []byte{v[0] / 128 * 128, 0, 0, v[3]}, address)...)
	}
	return written
}

func WithPadding(b []byte) []byte {
	for len(b)%4 != 0 {
		b = append(slices.Clip(b), 0)
	}
	return b
}

// refPingFrame returns the type and value of a sub-TLV that is of one of these types.
func refPingFrame(b []byte, types ...int) (typ int, value []byte, v Verdict) {
	if len(b) < 4 || len(b) < len(WithPadding(make([]byte, 4+Number(b[2:4])))) {
		return 0, nil, Verdict{Err: aii.ErrTruncated}
	}
	typ, value = Number(b[:2]), b[4:4+Number(b[2:4])]
	v.N = 4 + len(WithPadding(value))
	if !slices.Contains(types, typ) {
		v.Err = aii.ErrKind
	}
	return typ, value, v
}

func PingFEC(b []byte) Verdict {
	typ, value, v := refPingFrame(b, 9, 10, 11, 24, 25)
	if v.Err != nil {
		return v
	}
	pwTypeAt := map[int]int{9: 8, 10: 12, 11: 8, 24: 36, 25: 32}[typ]
	end := pwTypeAt + 2
	if typ == 11 || typ == 25 {
		if len(value) < end || !isThreeTLVs(value[end:]) || len(value[end:]) > 255 {
			return Verdict{Err: aii.ErrMalformed}
		}
		end = len(value)
	} else if len(value) != end && len(value) != end+2 {
		return Verdict{Err: aii.ErrMalformed}
	}
	v.Octets = WithPadding(Frame(typ, value[:pwTypeAt], []byte{value[pwTypeAt] % 128}, value[pwTypeAt+1:end]))
	v.Unencodable = typ == 9
	return v
}

func StaticPW(b []byte) Verdict {
	_, value, v := refPingFrame(b, 23)
	if v.Err == nil && len(value) != 32 {
		return Verdict{Err: aii.ErrMalformed}
	}
	v.Octets = b[:v.N]
	return v
}
