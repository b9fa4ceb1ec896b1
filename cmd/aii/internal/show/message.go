package show

import (
	"fmt"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/value"
	"github.com/aii/aii/internal/ldp"
)

func (s *sheet) message(m *value.LDP) {
	at := s.at
	s.head(len(s.octets), "message", m.Type.String())
	s.field(ldp.MessageHeaderSize-value.FrameHeader, "message ID", fmt.Sprint(m.ID))
	for tlv := range value.TLVs(s.octets, at) {
		s.tlv(tlv, m)
		s.skipTo(tlv.End)
	}
}

// head prints the type and length of what ends at end.
func (s *sheet) head(end int, field, name string) {
	s.field(value.FrameHeader, field, fmt.Sprintf("%s, length %d", name, end-s.at-value.FrameHeader))
}

// alone has the library read one TLV in a message of its own, so that a repeated one is explained too.
func alone(tlv []byte) (m aii.Message) {
	header := be.AppendUint16(be.AppendUint16(nil, uint16(aii.Notification)), uint16(4+len(tlv)))
	m.UnmarshalBinary(slices.Concat(header, make([]byte, 4), tlv)) // if it fails, m has nothing
	return m
}

func (s *sheet) tlv(tlv value.Frame, whole *value.LDP) {
	one := func(name, meaning string) {
		s.head(tlv.End, "TLV", name)
		s.field(tlv.End-s.at, "  "+name, meaning)
	}
	switch m := alone(s.octets[tlv.At:tlv.End]); {
	case tlv.TLVType() == ldp.FECTLV:
		s.head(tlv.End, "TLV", "FEC")
		s.items(value.Elements(s.octets[:tlv.End], s.at), tlv.End)
	case m.HasLabel:
		one("label", fmt.Sprint(m.Label))
	case m.HasRequestID:
		one("request ID", fmt.Sprint(m.RequestID))
	case m.HasGroupID:
		one("PW group ID", fmt.Sprint(m.GroupID))
	case m.HasPWStatus:
		one("PW status", m.PWStatus.String())
	case m.HasStatus:
		one("status", m.Status.String())
	case m.SwitchingPoints != nil:
		one("switching point", m.SwitchingPoints[0].String())
	case m.Params != aii.InterfaceParams{}:
		s.head(tlv.End, "TLV", "interface parameters")
		s.params(m.Params)
	case m.HasMACs:
		s.macs(tlv, m.MACs, whole.FlushesFromSender())
	case m.ExplicitRoute != nil:
		s.head(tlv.End, "TLV", "explicit route")
		for _, hop := range m.ExplicitRoute {
			s.field(value.FrameHeader+int(be.Uint16(s.octets[s.at+2:])), "  hop", hop.String())
		}
	default:
		s.head(tlv.End, "TLV", fmt.Sprintf("type 0x%04x", tlv.TLVType()))
	}
}

func (s *sheet) macs(tlv value.Frame, macs [][6]byte, isFromSender bool) {
	s.head(tlv.End, "TLV", "MAC list")
	for _, mac := range macs {
		s.field(len(mac), "  MAC", value.MAC(mac))
	}
	switch {
	case len(macs) > 0:
	case isFromSender:
		s.note("with the N flag of TLV 0x0406, an empty list flushes only what was learnt from the sender")
	default:
		s.note("an empty list flushes all")
	}
}
