package aii

// String returns one line that is safe to log, such as
// "Label Mapping 7: fec128 ethernet cw group=0 id=42 mtu=1500 label=16 pw-status=forwarding".
func (m Message) String() string { return string(m.appendText(make([]byte, 0, lineRoom))) }

func (m *Message) appendText(b []byte) []byte {
	b = append(appendNumber(m.Type.appendText(b), " ", m.ID), ':')
	if m.FEC.typ != 0 {
		b = m.FEC.appendText(append(b, ' '))
	}
	if m.hasLabel() {
		b = appendNumber(b, " label=", m.Label)
	}
	b = m.Params.appendAfterSpace(b)
	if m.hasRequestID() {
		b = appendNumber(b, " request-id=", m.RequestID)
	}
	if m.hasGroupID() {
		b = appendNumber(b, " group=", m.GroupID)
	}
	if m.hasPWStatus() {
		b = m.PWStatus.appendText(append(b, " pw-status="...))
	}
	if m.hasStatus() {
		b = append(m.Status.appendText(append(b, " status=("...)), ')')
	}
	if m.FlushesFromSender() {
		b = append(b, " macs=from-sender"...)
	} else if m.hasMACs() {
		b = appendMACs(append(b, " macs="...), m.MACs)
	}
	for i := range m.ExplicitRoute {
		b = append(m.ExplicitRoute[i].appendText(append(b, " hop=("...)), ')')
	}
	for i := range m.SwitchingPoints {
		b = append(m.SwitchingPoints[i].appendText(append(b, " switching-point=("...)), ')')
	}
	for i := range m.Other {
		b = append(m.Other[i].appendText(append(b, " tlv=("...)), ')')
	}
	return b
}

func appendMACs(b []byte, macs [][macLen]byte) []byte {
	if len(macs) == 0 {
		return append(b, "all"...)
	}
	for i, mac := range macs {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendHex(b, mac[:1])
		for j := 1; j < macLen; j++ {
			b = appendHex(append(b, ':'), mac[j:j+1])
		}
	}
	return b
}

// String returns text for logs, such as "Bad TLV Length, fatal, for Label Mapping 17".
func (s StatusTLV) String() string { return string(s.appendText(make([]byte, 0, lineRoom))) }

func (s StatusTLV) appendText(b []byte) []byte {
	b = append(b, s.Code.String()...)
	if s.Fatal {
		b = append(b, ", fatal"...)
	}
	if s.Forward {
		b = append(b, ", forward"...)
	}
	if s.MessageID != 0 || s.MessageType != 0 {
		b = appendNumber(s.MessageType.appendText(append(b, ", for "...)), " ", s.MessageID)
	}
	return b
}

// String returns the type, the flags and the value in hex, such as "0x0406 U F 40".
func (t TLV) String() string { return string(t.appendText(make([]byte, 0, lineRoom))) }

func (t *TLV) appendText(b []byte) []byte {
	b = appendHex16(b, t.Type)
	if t.U {
		b = append(b, " U"...)
	}
	if t.F {
		b = append(b, " F"...)
	}
	if len(t.Value) > 0 {
		b = appendHex(append(b, ' '), t.Value)
	}
	return b
}
