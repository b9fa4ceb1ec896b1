package ref

import (
	"net/netip"
	"slices"

	"github.com/aii/aii"
)

// This file has the slow references for the methods that interpret a value.

// IsL2VPNID reports whether g holds an L2VPN Identifier community.
func IsL2VPNID(g aii.AGI) bool {
	v := g.Value()
	return g.Type() == 1 && len(v) == 8 && slices.Contains([]int{0x000a, 0x010a, 0x020a}, Number(v[:2]))
}

// Key returns the key of f, and whether f names one pseudowire.
func Key(f aii.FEC) (key aii.FEC, namesOne bool) {
	if v, ok := f.PWid(); ok && !v.GroupWildcard {
		return aii.PWidFEC{PWType: v.PWType, PWID: v.PWID}.FEC(), true
	}
	if v, ok := f.Generalized(); ok && !v.GroupWildcard {
		return aii.GIDFEC{AGI: NormalizeAGI(v.AGI), SAII: NormalizeAII(v.SAII), TAII: NormalizeAII(v.TAII)}.FEC(), true
	}
	return f, false
}

// groupOf returns the group ID of a message, from where its FEC type has it.
func groupOf(m aii.Message) (id uint32, ok bool) {
	if f, ok := m.FEC.PWid(); ok {
		return f.GroupID, true
	}
	return m.GroupID, m.HasGroupID
}

// Covers reports whether m applies to the mapping.
func Covers(m, mapping aii.Message) bool {
	m, mapping = NormalizeMessage(m), NormalizeMessage(mapping)
	key, namesOne := Key(m.FEC)
	storedKey, storesOne := Key(mapping.FEC)
	isNarrowed := m.Type != 0x0001 && m.HasLabel
	typed, isTyped := m.FEC.TypedWildcard()
	switch {
	case !storesOne, m.Type != 0x0001 && m.Type != 0x0402 && m.Type != 0x0403:
		return false
	case isNarrowed && (!mapping.HasLabel || mapping.Label != m.Label):
		return false
	case namesOne:
		return key == storedKey
	case isTyped:
		return typed.FECType == mapping.FEC.Type() && (typed.PWType == 0x7fff || typed.PWType == mapping.FEC.PWType())
	case m.FEC.Type() == 1:
		return true
	}
	group, hasGroup := groupOf(m)
	storedGroup, hasStoredGroup := groupOf(mapping)
	return m.FEC.Type() == mapping.FEC.Type() && hasGroup && hasStoredGroup && group == storedGroup
}

// Check returns the sentinel with which Message.Check must refuse m, or nil.
func Check(m aii.Message) error {
	m = NormalizeMessage(m)
	is := func(types ...aii.MessageType) bool { return slices.Contains(types, m.Type) }
	fec128, is128 := m.FEC.PWid()
	fec129, _ := m.FEC.Generalized()
	hasFEC, hasParams := m.FEC.Type() != 0, len(EncodeParams(m.Params)) > 0
	isPWStatus := is(0x0001) && m.Status.Code == 0x28
	switch {
	case !is(AllMessageTypes...):
		return aii.ErrInvalid
	case is(0x0001) && !m.HasStatus,
		!is(0x0001) && !hasFEC,
		isPWStatus && (!hasFEC || !m.HasPWStatus),
		is(0x0301) && !m.HasMACs,
		is(0x0400) && !m.HasLabel,
		is(0x0404) && !m.HasRequestID,
		is(0x0001, 0x0402, 0x0403) && fec129.GroupWildcard && !m.HasGroupID:
		return aii.ErrMissing
	case EncodeMessage(m) == nil,
		is(0x0402, 0x0403) && (hasParams || len(EncodeParams(fec128.Params)) > 0),
		is128 && (hasParams || m.HasGroupID),
		m.FEC.Type() == 1 && !is(0x0402, 0x0403),
		m.FEC.Type() == 5 && (is(0x0400) || is(0x0301) && len(m.MACs) > 0),
		(fec128.GroupWildcard || fec129.GroupWildcard) && !is(0x0001, 0x0402, 0x0403):
		return aii.ErrInvalid
	}
	return nil
}

// Answer returns a Label Withdraw, Label Release or Notification about m, without any status.
func Answer(m aii.Message, typ aii.MessageType) aii.Message {
	m = NormalizeMessage(m)
	answer := aii.Message{Type: typ, FEC: m.FEC}
	if f, ok := m.FEC.PWid(); ok {
		f.Params = aii.InterfaceParams{}
		answer.FEC = f.FEC()
	}
	if f, _ := m.FEC.Generalized(); f.GroupWildcard {
		answer.GroupID, answer.HasGroupID = m.GroupID, m.HasGroupID
	}
	if typ != 0x0001 {
		answer.Label, answer.HasLabel = m.Label, m.HasLabel
	}
	return answer
}

// FlushesFromSender reports whether m withdraws an empty MAC list, with the N flag of RFC 7361 5.1.1.
func FlushesFromSender(m aii.Message) bool {
	i := slices.IndexFunc(m.Other, func(t aii.TLV) bool { return t.Type == 0x0406 })
	hasNFlag := i >= 0 && len(m.Other[i].Value) > 0 && m.Other[i].Value[0]/0x40%2 == 1
	return m.Type == 0x0301 && m.HasMACs && len(m.MACs) == 0 && hasNFlag
}

// Names reports whether a sub-TLV of a valid switching point has this Type 2 address, or this IP address.
func Names(p aii.SwitchingPoint, address aii.Type2, ip netip.Addr) bool {
	subTLVs, _ := splitTLVs(EncodeSwitchingPoint(p)[4:])
	return slices.ContainsFunc(subTLVs, func(sub []byte) bool {
		if found, ok := netip.AddrFromSlice(sub[2:]); ok && (sub[0] == 3 || sub[0] == 4) {
			return found.Unmap() == ip.Unmap()
		}
		return string(refSubTLV(sub)) == string(shortTLV(6, EncodeType2(address)))
	})
}
