package main

import (
	"fmt"
	"strings"

	"github.com/aii/aii"
)

func (s *sheet) message(m *message) {
	title := fmt.Sprintf("%s from %s: %v", m.Message, m.Sender, m.elements[0].value)
	if m.Label != nil {
		title += fmt.Sprint(" label=", *m.Label)
	}
	if m.Params != nil {
		title += " " + m.Params.String()
	}
	s.title(strings.TrimSpace(title))
	s.at = m.at
	s.head(m.frame, "message", m.Message)
	s.field(msgIDSize, "message ID", fmt.Sprint(*m.MessageID))
	elements := m.elements
	for _, tlv := range m.tlvs {
		switch number, isNumber := numberTLVs[tlv.tlvType()]; {
		case tlv.tlvType() == tlvFEC:
			s.head(tlv, "TLV", "FEC")
			for ; len(elements) > 0 && elements[0].at < tlv.end; elements = elements[1:] {
				s.skipTo(elements[0].at)
				s.item(elements[0])
			}
		case tlv.tlvType() == tlvParams:
			s.head(tlv, "TLV", "interface parameters")
			s.params(*m.Params)
		case isNumber:
			s.head(tlv, "TLV", number.name)
			s.field(number.length, "  "+number.name, numberMeaning(tlv.tlvType(), **number.in(&m.context)))
		default:
			s.head(tlv, "TLV", fmt.Sprintf("type 0x%04x", tlv.tlvType()))
		}
		s.skipTo(tlv.end)
	}
}

func (s *sheet) head(f frame, field, name string) {
	s.field(frameHeader, field, fmt.Sprintf("%s, length %d", name, f.end-f.body()))
}

func (s *sheet) skipTo(at int) { s.field(at-s.at, "  value", "not interpreted") }

func numberMeaning(tlvType uint16, n uint32) string {
	switch {
	case tlvType == tlvStatus:
		return aii.Status(n).String()
	case tlvType == tlvPWStatus && n == 0:
		return "forwarding"
	case tlvType == tlvPWStatus:
		return fmt.Sprintf("0x%08x", n)
	}
	return fmt.Sprint(n)
}
