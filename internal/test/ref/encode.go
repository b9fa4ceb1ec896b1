package ref

import (
	"bytes"
	"net/netip"
	"slices"

	"github.com/aii/aii"
)

// This file has the slow encoders. Each works from a value's fields or getters
// alone, and returns nil if the value has no wire form.

// BigEndian returns the last size octets of n.
func BigEndian[N ~int | ~uint8 | ~uint16 | ~uint32 | ~uint64](n N, size int) []byte {
	b := make([]byte, size)
	for i, rest := size-1, uint64(n); i >= 0; i, rest = i-1, rest/256 {
		b[i] = byte(rest % 256)
	}
	return b
}

// flag returns weight if isSet, and otherwise 0.
func flag(isSet bool, weight uint64) uint64 {
	if isSet {
		return weight
	}
	return 0
}

// shortTLV returns a TLV with one octet of type and one of length.
func shortTLV(typ uint8, parts ...[]byte) []byte {
	value := Join(parts...)
	if len(value) > 255 {
		return nil
	}
	return Join([]byte{typ, byte(len(value))}, value)
}

func isNil(b []byte) bool { return b == nil }

// joinAll returns the parts joined, or nil if one of them is nil.
func joinAll(parts [][]byte) []byte {
	if slices.ContainsFunc(parts, isNil) {
		return nil
	}
	return append([]byte{}, Join(parts...)...)
}

// frameAll is like Frame, but returns nil if a part is nil or the length does not fit.
func frameAll(code int, parts ...[]byte) []byte {
	value := joinAll(parts)
	if value == nil || len(value) > 65535 {
		return nil
	}
	return Frame(code, value)
}

func EncodeAII(a aii.AII) []byte { return shortTLV(a.Type(), a.Value()) }

func EncodeAGI(g aii.AGI) []byte { return shortTLV(g.Type(), g.Value()) }

func EncodeType1(v aii.Type1) []byte { return shortTLV(1, BigEndian(v.ID, 4)) }

func EncodeType2(v aii.Type2) []byte {
	return shortTLV(2, BigEndian(v.GlobalID, 4), BigEndian(v.Prefix, 4), BigEndian(v.ACID, 4))
}

func EncodeICC(v aii.Type3ICC) []byte {
	kind, value := Format(3, Join(v.Operator[:], BigEndian(v.Prefix, 4), BigEndian(v.ACID, 4)))
	if kind != aii.KindType3ICC {
		return nil
	}
	return shortTLV(3, value)
}

func EncodeShort(v aii.ShortPrefix) []byte {
	if v.PrefixLen > 32 {
		return nil
	}
	prefix := ClearBeyond(BigEndian(v.Prefix, 4), int(v.PrefixLen))
	value := Join([]byte{0}, BigEndian(v.GlobalID, 4), []byte{v.PrefixLen}, prefix)
	if v.ACID == 0 {
		return shortTLV(1, value)
	}
	return shortTLV(1, value, BigEndian(v.ACID, 4))
}

func EncodeLong(v aii.LongPrefix) []byte {
	if v.PrefixLen > 256 || v.PrefixLen == 256 && AllZero(v.Prefix[:]) {
		return nil
	}
	prefix := ClearBeyond(v.Prefix[:], int(v.PrefixLen))
	return shortTLV(2, []byte{0}, BigEndian(v.GlobalID, 4), BigEndian(v.PrefixLen, 1), prefix)
}

func encodeEnds(g aii.AGI, source, target aii.AII) []byte {
	return Join(EncodeAGI(g), EncodeAII(source), EncodeAII(target))
}

// element returns a FEC 128 or FEC 129 element. Only a FEC 128 has a group ID.
func element(typ uint8, controlWord bool, t aii.PWType, groupID, info []byte) []byte {
	if t > 0x7fff || len(info) > 255 {
		return nil
	}
	return Join([]byte{typ}, BigEndian(flag(controlWord, 0x8000)+uint64(t), 2), BigEndian(len(info), 1), groupID, info)
}

func EncodeGIDFEC(f aii.GIDFEC) []byte {
	info := encodeEnds(f.AGI, f.SAII, f.TAII)
	if f.GroupWildcard {
		if !AllZero(info) {
			return nil
		}
		info = nil
	}
	return element(0x81, f.ControlWord, f.PWType, nil, info)
}

func EncodeParams(p aii.InterfaceParams) []byte {
	b := []byte{}
	for id, value := range p.All() {
		b = append(b, id, byte(2+len(value)))
		b = append(b, value...)
	}
	return b
}

func EncodePWidFEC(f aii.PWidFEC) []byte {
	info := Join(BigEndian(f.PWID, 4), EncodeParams(f.Params))
	if f.GroupWildcard {
		if !AllZero(info) {
			return nil
		}
		info = nil
	}
	return element(0x80, f.ControlWord, f.PWType, BigEndian(f.GroupID, 4), info)
}

func EncodeTypedWildcard(w aii.TypedWildcard) []byte {
	if w.FECType != 0x80 && w.FECType != 0x81 || w.PWType > 0x7fff {
		return nil
	}
	return Join([]byte{5}, shortTLV(w.FECType, BigEndian(w.PWType, 2)))
}

func EncodeFEC(f aii.FEC) []byte {
	if v, ok := f.Generalized(); ok {
		return EncodeGIDFEC(v)
	}
	if v, ok := f.PWid(); ok {
		return EncodePWidFEC(v)
	}
	if v, ok := f.TypedWildcard(); ok {
		return EncodeTypedWildcard(v)
	}
	if f.Type() == 1 {
		return []byte{1}
	}
	return nil
}

func EncodeMSPWNLRI(n aii.MSPWNLRI) []byte {
	m := ModelOfAggregate(n.Aggregate)
	bits := len(m.Bits)
	switch {
	case m.Kind != aii.KindType2:
		return nil
	case bits == 0 && AllZero(n.RD[:]):
		return []byte{0}
	case bits < 32 || 64 < bits && bits < 96:
		return nil
	}
	return Join(BigEndian(64+bits, 1), n.RD[:], m.Octets()[:(bits+7)/8])
}

func EncodeADNLRI(n aii.ADNLRI) []byte { return Join([]byte{0, 12}, n.RD[:], BigEndian(n.PE.ID, 4)) }

func EncodePingFEC(p aii.PingFEC) []byte {
	if !p.Sender.IsValid() || p.Sender.BitLen() != p.Remote.BitLen() || p.Sender.Zone()+p.Remote.Zone() != "" {
		return nil
	}
	var types map[int]int // by the addresses' size in bits
	var fields []byte
	if f, ok := p.FEC.PWid(); ok && !f.GroupWildcard && f.PWType <= 0x7fff {
		types = map[int]int{32: 10, 128: 24}
		fields = Join(BigEndian(f.PWID, 4), BigEndian(f.PWType, 2))
	}
	if f, ok := p.FEC.Generalized(); ok && !f.GroupWildcard && EncodeGIDFEC(f) != nil {
		types = map[int]int{32: 11, 128: 25}
		fields = Join(BigEndian(f.PWType, 2), encodeEnds(f.AGI, f.SAII, f.TAII))
	}
	if fields == nil {
		return nil
	}
	return WithPadding(Frame(types[p.Sender.BitLen()], p.Sender.AsSlice(), p.Remote.AsSlice(), fields))
}

func EncodeStaticPW(s aii.StaticPW) []byte {
	service := s.AGI.Value()
	if len(service) == 0 {
		service = make([]byte, 8)
	} else if len(service) != 8 || s.AGI.Type() != 1 {
		return nil
	}
	return Frame(23, service, EncodeType2(s.Source)[2:], EncodeType2(s.Target)[2:])
}

func EncodeSwitchingPoint(p aii.SwitchingPoint) []byte {
	var subTLVs [][]byte
	add := func(isPresent bool, typ uint8, value []byte) {
		if isPresent {
			subTLVs = append(subTLVs, shortTLV(typ, value))
		}
	}
	ends := encodeEnds(p.AGI, p.SAII, p.TAII)
	add(p.PWID != 0, 1, BigEndian(p.PWID, 4))
	add(p.Description != "", 2, []byte(p.Description))
	add(p.Local.IsValid(), 3, p.Local.AsSlice())
	add(p.Remote.IsValid(), 4, p.Remote.AsSlice())
	add(!AllZero(ends), 5, ends)
	add(p.Address != aii.Type2{}, 6, EncodeType2(p.Address))
	others, isWhole := splitTLVs(p.Other)
	subTLVs = append(subTLVs, others...)
	if !isWhole || len(subTLVs) == 0 || p.Local.Zone()+p.Remote.Zone() != "" {
		return nil
	}
	return frameAll(0x896d, subTLVs...)
}

func encodeHop(h aii.Hop) []byte {
	m := ModelOfAggregate(h.Aggregate)
	loose := flag(h.Loose, 0x80000000)
	switch {
	case m.Kind == aii.KindType2 && m.Bits != "" && h.Prefix == netip.Prefix{}:
		return Frame(0x0805, BigEndian(loose+uint64(len(m.Bits)), 4), shortTLV(2, m.Octets()[:12]))
	case m.Kind == aii.KindNull && h.Prefix.Bits() > 0:
		code := map[int]int{32: 0x0801, 128: 0x0802}[h.Prefix.Addr().BitLen()]
		return Frame(code, BigEndian(loose+uint64(h.Prefix.Bits()), 4), h.Prefix.Addr().AsSlice())
	}
	return nil
}

func encodeStatus(s aii.StatusTLV, messageType aii.MessageType) []byte {
	if s.Code > 0x3fffffff {
		return nil
	}
	code := 0x0300 + flag(messageType != 1, 0x8000) + flag(s.Forward, 0x4000)
	word := uint64(s.Code) + flag(s.Fatal, 0x80000000) + flag(s.Forward, 0x40000000)
	return Frame(int(code), BigEndian(word, 4), BigEndian(s.MessageID, 4), BigEndian(s.MessageType, 2))
}

func encodeOther(t aii.TLV) []byte {
	if t.Type > 0x3fff {
		return nil
	}
	return frameAll(int(uint64(t.Type)+flag(t.U, 0x8000)+flag(t.F, 0x4000)), append([]byte{}, t.Value...))
}

func EncodeMessage(m aii.Message) []byte {
	m = NormalizeMessage(m)
	if !slices.Contains(AllMessageTypes, m.Type) || m.Label > 0xfffff {
		return nil
	}
	parts := [][]byte{BigEndian(m.ID, 4)}
	add := func(isPresent bool, tlv []byte) {
		if isPresent {
			parts = append(parts, tlv)
		}
	}
	status, pwStatus := encodeStatus(m.Status, m.Type), Frame(0x896a, BigEndian(m.PWStatus, 4))
	isNotification, others := m.Type == 0x0001, m.Other
	add(isNotification && m.HasStatus, status)
	add(isNotification && m.HasPWStatus, pwStatus)
	if m.Type == 0x0301 {
		list := slices.IndexFunc(others, func(t aii.TLV) bool { return t.Type == 0x0101 })
		add(list < 0, Frame(0x0101, []byte{0, 1}))
		if list == 0 {
			parts = append(parts, encodeOther(others[0]))
			others = others[1:]
		}
	}
	params := EncodeParams(m.Params)
	add(!isNotification || m.FEC.Type() != 0, frameAll(0x0100, EncodeFEC(m.FEC)))
	add(m.HasLabel, Frame(0x0200, BigEndian(m.Label, 4)))
	add(m.HasRequestID, Frame(0x0600, BigEndian(m.RequestID, 4)))
	add(len(params) > 0, Frame(0x096b, params))
	add(m.HasGroupID, Frame(0x096c, BigEndian(m.GroupID, 4)))
	add(!isNotification && m.HasPWStatus, pwStatus)
	add(!isNotification && m.HasStatus, status)
	add(m.HasMACs, frameAll(0x8404, each(m.MACs, func(mac [6]byte) []byte { return bytes.Clone(mac[:]) })...))
	add(len(m.ExplicitRoute) > 0, frameAll(0x0800, each(m.ExplicitRoute, encodeHop)...))
	parts = append(parts, each(m.SwitchingPoints, EncodeSwitchingPoint)...)
	parts = append(parts, each(others, encodeOther)...)
	message := frameAll(int(m.Type), parts...)
	if len(message) > 65535 {
		return nil
	}
	return message
}

// each returns the result of f for each of the values.
func each[V, R any](values []V, f func(V) R) (results []R) {
	for _, v := range values {
		results = append(results, f(v))
	}
	return results
}
