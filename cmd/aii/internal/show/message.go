package show

import (
	"fmt"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/value"
	"github.com/aii/aii/internal/ldp"
)

func (tw *tableWriter) message(m *value.LDP) {
	at := tw.at
	tw.header(len(tw.octets), "message", m.Type.String())
	tw.field(ldp.MessageHeaderSize-value.FrameHeaderSize, "message ID", fmt.Sprint(m.ID))
	for tlv := range value.TLVs(tw.octets, at) {
		tw.tlv(tlv, m)
		tw.skipTo(tlv.End)
	}
}

// header prints the type and length fields of a message or TLV that ends at the offset end.
func (tw *tableWriter) header(end int, field, name string) {
	tw.field(value.FrameHeaderSize, field, fmt.Sprintf("%s, length %d", name, end-tw.at-value.FrameHeaderSize))
}

// decodeTLV decodes one TLV by wrapping it in a message. Decoding each TLV separately lets the table
// explain a repeated TLV too.
func decodeTLV(tlv []byte) (m aii.Message) {
	header := be.AppendUint16(be.AppendUint16(nil, uint16(aii.Notification)), uint16(4+len(tlv)))
	m.UnmarshalBinary(slices.Concat(header, make([]byte, 4), tlv)) // on an error, m stays empty
	return m
}

func (tw *tableWriter) tlv(tlv value.Frame, message *value.LDP) {
	printValue := func(name, meaning string) {
		tw.header(tlv.End, "TLV", name)
		tw.field(tlv.End-tw.at, "  "+name, meaning)
	}
	switch m := decodeTLV(tw.octets[tlv.At:tlv.End]); {
	case tlv.TLVType() == ldp.FECTLV:
		tw.header(tlv.End, "TLV", "FEC")
		tw.items(value.Elements(tw.octets[:tlv.End], tw.at), tlv.End)
	case m.HasLabel:
		printValue("label", fmt.Sprint(m.Label))
	case m.HasRequestID:
		printValue("request ID", fmt.Sprint(m.RequestID))
	case m.HasGroupID:
		printValue("PW group ID", fmt.Sprint(m.GroupID))
	case m.HasPWStatus:
		printValue("PW status", m.PWStatus.String())
	case m.HasStatus:
		printValue("status", m.Status.String())
	case m.SwitchingPoints != nil:
		printValue("switching point", m.SwitchingPoints[0].String())
	case m.Params != aii.InterfaceParams{}:
		tw.header(tlv.End, "TLV", "interface parameters")
		tw.params(m.Params)
	case m.HasMACs:
		tw.macs(tlv, m.MACs, message.FlushesFromSender())
	case m.ExplicitRoute != nil:
		tw.header(tlv.End, "TLV", "explicit route")
		for _, hop := range m.ExplicitRoute {
			tw.field(value.FrameHeaderSize+int(be.Uint16(tw.octets[tw.at+2:])), "  hop", hop.String())
		}
	default:
		tw.header(tlv.End, "TLV", fmt.Sprintf("type 0x%04x", tlv.TLVType()))
	}
}

func (tw *tableWriter) macs(tlv value.Frame, macs [][6]byte, isFromSender bool) {
	tw.header(tlv.End, "TLV", "MAC list")
	for _, mac := range macs {
		tw.field(len(mac), "  MAC", value.MAC(mac))
	}
	switch {
	case len(macs) > 0:
	case isFromSender:
		tw.note("with the N flag of TLV 0x0406, an empty list flushes only what was learnt from the sender")
	default:
		tw.note("an empty list flushes all")
	}
}
