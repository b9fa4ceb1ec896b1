// Package fit decides whether the two mappings of a pseudowire fit together,
// and what the status codes and status bits in the messages about them mean.
//
// Both package pwe3 and the command "aii status" use it, so that they cannot disagree.
package fit

import "github.com/aii/aii"

// FirstLabel is the lowest label that a pseudowire may have. MPLS reserves the labels below it.
const FirstLabel = 16

// Terms are what the two ends must agree on.
type Terms struct {
	PWType      aii.PWType
	MTU         uint16 // 0 for none
	ControlWord bool
}

// TermsOf returns the terms of a mapping with these fields.
func TermsOf(t aii.PWType, controlWord bool, params aii.InterfaceParams) Terms {
	mtu, _ := params.MTU()
	return Terms{PWType: t, MTU: mtu, ControlWord: controlWord}
}

// Verdict is the first point on which two mappings differ.
type Verdict uint8

// The verdicts, in the order in which they are tried.
const (
	Fits Verdict = iota
	TypeMismatch
	MTUMismatch
	ControlWordMismatch
)

// Compare returns the first point on which a and b differ. The order of the two does not matter.
func Compare(a, b Terms) Verdict {
	t, ok := CommonType(a.PWType, b.PWType)
	if !ok {
		return TypeMismatch
	}
	if a.MTU != b.MTU && (NeedsMTU(t) || a.MTU != 0 && b.MTU != 0) {
		return MTUMismatch
	}
	if a.ControlWord != b.ControlWord || !a.ControlWord && NeedsControlWord(t) {
		return ControlWordMismatch
	}
	return Fits
}

// CommonType returns the PW type of a pseudowire whose ends have the types a and b, and reports
// whether they agree. One of them may be the wildcard type, which accepts the other (RFC 4863 3).
func CommonType(a, b aii.PWType) (aii.PWType, bool) {
	if a == aii.PWTypeWildcard {
		return b, b != aii.PWTypeWildcard
	}
	return a, a == b || b == aii.PWTypeWildcard
}

// NeedsMTU reports whether t carries packets, and so must signal an MTU (RFC 8077 6.4).
func NeedsMTU(t aii.PWType) bool {
	switch t {
	case aii.PWTypeEthernet, aii.PWTypeEthernetTaggedMode, aii.PWTypeHDLC, aii.PWTypePPP, aii.PWTypeLayer2Transport,
		aii.PWTypeFrameRelay, aii.PWTypeDLCI, aii.PWTypeFRPortMode, aii.PWTypeATMAAL5, aii.PWTypeATMAAL5VCC:
		return true
	}
	return false
}

// NeedsControlWord reports whether t requires a control word (RFC 8077 7.1).
func NeedsControlWord(t aii.PWType) bool {
	switch t {
	case aii.PWTypeFrameRelay, aii.PWTypeDLCI: // RFC 4619 7.3
		return true
	case aii.PWTypeATMAAL5, aii.PWTypeATMAAL5VCC,
		aii.PWTypeATMOneToOneVCC, aii.PWTypeATMOneToOneVPC: // RFC 4717 9 to 11
		return true
	case aii.PWTypeCircuitEmulationPacket: // RFC 4842 12
		return true
	}
	return aii.PWTypeE1 <= t && t <= aii.PWTypeTDMOverIPAAL2 // RFC 5287 2
}

// IsWrongCBit reports whether s is Wrong C-bit, by today's code or by RFC 4906's.
func IsWrongCBit(s aii.Status) bool { return s == aii.StatusWrongCBit || s == 0x20000002 }

// faults are the five status bits of RFC 8077. Bits that were assigned later are not faults (RFC 6870 8).
const faults = aii.PWNotForwarding | aii.PWACReceiveFault | aii.PWACTransmitFault |
	aii.PWPSNReceiveFault | aii.PWPSNTransmitFault

// IsFault reports whether s has a bit that means a fault.
func IsFault(s aii.PWStatus) bool { return s&faults != 0 }

// StopsTraffic reports whether s has a fault, or the standby bit.
func StopsTraffic(s aii.PWStatus) bool { return IsFault(s) || s&aii.PWStandby != 0 }

// IsPlainRelease reports whether the Release m may answer a withdraw, and so need not be a refusal.
func IsPlainRelease(m *aii.Message) bool {
	code := m.Status.Code
	return code == aii.StatusSuccess || IsWrongCBit(code) || m.Status.MessageType == aii.LabelWithdraw
}

// NamesOne reports whether f names one pseudowire, and so is no wildcard.
func NamesOne(f *aii.FEC) bool {
	if f.Type() == aii.FECPWid {
		pwid, _ := f.PWid()
		return !pwid.GroupWildcard
	}
	g, ok := f.Generalized()
	return ok && !g.GroupWildcard
}
