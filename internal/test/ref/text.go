package ref

import (
	"bytes"
	"fmt"
	"net"
	"net/netip"
	"strings"

	"github.com/aii/aii"
)

// This file has the slow printers, which follow docs/text.md. Each takes a valid value.

func quad(b []byte) string { return fmt.Sprintf("%d.%d.%d.%d", b[0], b[1], b[2], b[3]) }

// unsigned is like Number, but holds four octets on a 32-bit CPU too.
func unsigned(b []byte) (n uint64) {
	for _, octet := range b {
		n = 256*n + uint64(octet)
	}
	return n
}

// words collects the parts of a line.
type words []string

func (w *words) add(isPresent bool, word string) {
	if isPresent && word != "" {
		*w = append(*w, word)
	}
}

func (w words) String() string { return strings.Join(w, " ") }

func rawText(typ uint8, v []byte) string {
	switch {
	case len(v) > 0:
		return fmt.Sprintf("raw:%d:%x", typ, v)
	case typ > 0:
		return fmt.Sprintf("null:%d", typ)
	}
	return "null"
}

// TextOfTLV returns the text of the AII that has this wire form.
func TextOfTLV(tlv []byte) string {
	typ, v := tlv[0], tlv[2:]
	kind, canonical := Format(typ, v)
	if !bytes.Equal(v, canonical) {
		return rawText(typ, v)
	}
	switch kind {
	case aii.KindType1:
		return quad(v)
	case aii.KindType2:
		return fmt.Sprintf("%d:%s:%d", unsigned(v[:4]), quad(v[4:]), unsigned(v[8:]))
	case aii.KindType3ICC:
		return fmt.Sprintf("icc:%s:%s:%d", bytes.TrimLeft(v[:8], "\x00"), quad(v[8:]), unsigned(v[12:]))
	case aii.KindShortPrefix:
		text := fmt.Sprintf("short:%d:%s/%d", unsigned(v[1:5]), quad(v[6:]), v[5])
		if len(v) == 14 {
			text += fmt.Sprint(":", unsigned(v[10:]))
		}
		return text
	case aii.KindLongPrefix:
		bits := longPrefixLen(v)
		return fmt.Sprintf("long:%d:0x%x/%d", unsigned(v[1:5]), v[6:6+max(1, (bits+7)/8)], bits)
	}
	return rawText(typ, v)
}

// longPrefixLen returns the prefix length of a Long Prefix's value.
func longPrefixLen(v []byte) int {
	if v[5] == 0 && !AllZero(v[6:]) {
		return 256
	}
	return int(v[5])
}

func TextOfKind(k aii.Kind) string {
	names := []string{"null", "opaque", "Type 1", "Type 2", "ICC", "Short Prefix", "Long Prefix"}
	if int(k) < len(names) {
		return names[k]
	}
	return fmt.Sprintf("Kind(%d)", uint8(k))
}

func TextOfAII(a aii.AII) string { return TextOfTLV(EncodeAII(a)) }

func TextOfRD(r aii.RD) string {
	switch typ := Number(r[:2]); {
	case typ == 0:
		return fmt.Sprintf("%d:%d", unsigned(r[2:4]), unsigned(r[4:]))
	case typ == 1:
		return fmt.Sprintf("%s:%d", quad(r[2:]), unsigned(r[6:]))
	case typ == 2 && AllZero(r[2:4]):
		return fmt.Sprintf("%dL:%d", unsigned(r[2:6]), unsigned(r[6:]))
	case typ == 2:
		return fmt.Sprintf("%d:%d", unsigned(r[2:6]), unsigned(r[6:]))
	}
	return fmt.Sprintf("0x%x", r[:])
}

func TextOfAGI(g aii.AGI) string {
	v := g.Value()
	if g.Type() == 1 && len(v) == 8 && Number(v[:2]) <= 2 {
		return "rd:" + TextOfRD(aii.RD(v))
	}
	if IsL2VPNID(g) {
		if text := TextOfRD(aii.RD(Join([]byte{0, v[0]}, v[2:]))); text != "0:0" {
			return text
		}
	}
	return rawText(g.Type(), v)
}

func TextOfEndpoint(e aii.Endpoint) string {
	return "agi=" + TextOfAGI(e.AGI()) + " aii=" + TextOfAII(e.AII())
}

func TextOfAggregate(p aii.Aggregate) string {
	m := ModelOfAggregate(p)
	first, _ := m.First()
	switch {
	case m.Kind == aii.KindType3ICC && m.Bits == "":
		return "icc::0.0.0.0:0/0"
	case m.Kind == aii.KindType2 || m.Kind == aii.KindType3ICC:
		return fmt.Sprintf("%s/%d", TextOfAII(first), len(m.Bits))
	}
	return TextOfAII(first)
}

// PWTypeNames has the identities of the YANG module iana-pseudowire-types, for types 1 and up.
var PWTypeNames = strings.Fields(`frame-relay atm-aal5 atm-cell ethernet-tagged-mode ethernet hdlc ppp
	circuit-emulation-mpls atm-to-vcc atm-to-vpc layer-2-transport atm-one-to-one-vcc atm-one-to-one-vpc atm-aal5-vcc
	fr-port-mode circuit-emulation-packet e1 t1 e3 t3 ces-over-psn tdm-over-ip-aal1 ces-over-psn-cas tdm-over-ip-aal2
	dlci rohc ecrtp iphc crtp atm-vp-virtual-trunk fc-port-mode`)

func TextOfPWType(t aii.PWType) string {
	switch {
	case t == 0x7fff:
		return "wildcard"
	case 1 <= t && int(t) <= len(PWTypeNames):
		return PWTypeNames[t-1]
	}
	return fmt.Sprintf("0x%04x", uint16(t))
}

var messageTypeNames = map[aii.MessageType]string{
	0x0001: "Notification", 0x0301: "Address Withdraw", 0x0400: "Label Mapping", 0x0401: "Label Request",
	0x0402: "Label Withdraw", 0x0403: "Label Release", 0x0404: "Label Abort Request",
}

func TextOfMessageType(t aii.MessageType) string {
	if name, ok := messageTypeNames[t]; ok {
		return name
	}
	return fmt.Sprintf("0x%04x", uint16(t))
}

func TextOfPWStatus(s aii.PWStatus) string {
	if s == 0 {
		return "forwarding"
	}
	const names = "not-forwarding ac-receive-fault ac-transmit-fault psn-receive-fault psn-transmit-fault standby switchover"
	var list words
	for i, name := range strings.Fields(names) {
		list.add(s>>i%2 == 1, name)
	}
	list.add(s >= 128, fmt.Sprintf("0x%08x", uint32(s/128*128)))
	return strings.Join(list, ",")
}

func TextOfParams(p aii.InterfaceParams) string {
	var line words
	for id, value := range p.All() {
		if id == 1 && len(value) == 2 {
			line = append(line, fmt.Sprint("mtu=", Number(value)))
		} else {
			line = append(line, fmt.Sprintf("0x%02x=%x", id, value))
		}
	}
	return line.String()
}

func textOfEnds(g aii.AGI, source, target aii.AII) string {
	return "agi=" + TextOfAGI(g) + " saii=" + TextOfAII(source) + " taii=" + TextOfAII(target)
}

func TextOfGIDFEC(f aii.GIDFEC) string {
	line := words{"fec129", TextOfPWType(f.PWType)}
	line.add(f.ControlWord, "cw")
	line.add(f.GroupWildcard, "group-wildcard")
	line.add(!f.GroupWildcard, textOfEnds(f.AGI, f.SAII, f.TAII))
	return line.String()
}

func TextOfPWidFEC(f aii.PWidFEC) string {
	line := words{"fec128", TextOfPWType(f.PWType)}
	line.add(f.ControlWord, "cw")
	line.add(true, fmt.Sprint("group=", f.GroupID))
	line.add(f.GroupWildcard, "group-wildcard")
	line.add(!f.GroupWildcard, fmt.Sprint("id=", f.PWID))
	line.add(true, TextOfParams(f.Params))
	return line.String()
}

func TextOfTypedWildcard(w aii.TypedWildcard) string {
	return fmt.Sprintf("typed-wildcard fec%d %s", w.FECType, TextOfPWType(w.PWType))
}

func TextOfFEC(f aii.FEC) string {
	if v, ok := f.Generalized(); ok {
		return TextOfGIDFEC(v)
	}
	if v, ok := f.PWid(); ok {
		return TextOfPWidFEC(v)
	}
	if v, ok := f.TypedWildcard(); ok {
		return TextOfTypedWildcard(v)
	}
	return "wildcard"
}

func TextOfMSPWNLRI(n aii.MSPWNLRI) string {
	return "rd=" + TextOfRD(n.RD) + " " + TextOfAggregate(n.Aggregate)
}

func TextOfADNLRI(n aii.ADNLRI) string {
	return "rd=" + TextOfRD(n.RD) + " pe=" + quad(BigEndian(n.PE.ID, 4))
}

func TextOfPingFEC(p aii.PingFEC) string {
	return fmt.Sprintf("sender=%v remote=%v %s", p.Sender, p.Remote, TextOfFEC(p.FEC))
}

func textOfType2(v aii.Type2) string { return TextOfTLV(EncodeType2(v)) }

func TextOfStaticPW(s aii.StaticPW) string {
	return "static agi=" + TextOfAGI(s.AGI) + " source=" + textOfType2(s.Source) + " target=" + textOfType2(s.Target)
}

func TextOfSwitchingPoint(p aii.SwitchingPoint) string {
	var line words
	line.add(p.PWID != 0, fmt.Sprint("pw-id=", p.PWID))
	line.add(p.Description != "", fmt.Sprintf("description=%+q", p.Description))
	line.add(p.Local.IsValid(), "local="+p.Local.String())
	line.add(p.Remote.IsValid(), "remote="+p.Remote.String())
	line.add(!AllZero(encodeEnds(p.AGI, p.SAII, p.TAII)), textOfEnds(p.AGI, p.SAII, p.TAII))
	line.add(p.Address != aii.Type2{}, "address="+textOfType2(p.Address))
	line.add(len(p.Other) > 0, fmt.Sprintf("other=%x", p.Other))
	return line.String()
}

func TextOfHop(h aii.Hop) string {
	line := words{map[bool]string{false: "strict", true: "loose"}[h.Loose]}
	if h.Aggregate.Kind() != aii.KindNull {
		line = append(line, TextOfAggregate(h.Aggregate))
	}
	line.add(h.Prefix != netip.Prefix{}, h.Prefix.String())
	return line.String()
}

func TextOfStatusTLV(s aii.StatusTLV) string {
	list := words{TextOfStatus(s.Code)}
	list.add(s.Fatal, "fatal")
	list.add(s.Forward, "forward")
	list.add(s.MessageID != 0 || s.MessageType != 0, fmt.Sprintf("for %s %d", TextOfMessageType(s.MessageType), s.MessageID))
	return strings.Join(list, ", ")
}

func TextOfOther(t aii.TLV) string {
	line := words{fmt.Sprintf("0x%04x", t.Type)}
	line.add(t.U, "U")
	line.add(t.F, "F")
	line.add(true, fmt.Sprintf("%x", t.Value))
	return line.String()
}

func TextOfMessage(m aii.Message) string {
	m = NormalizeMessage(m)
	macs := strings.Join(each(m.MACs, func(mac [6]byte) string { return net.HardwareAddr(mac[:]).String() }), ",")
	if FlushesFromSender(m) {
		macs = "from-sender"
	} else if macs == "" {
		macs = "all"
	}
	line := words{fmt.Sprintf("%s %d:", TextOfMessageType(m.Type), m.ID)}
	line.add(m.FEC.Type() != 0, TextOfFEC(m.FEC))
	line.add(m.HasLabel, fmt.Sprint("label=", m.Label))
	line.add(true, TextOfParams(m.Params))
	line.add(m.HasRequestID, fmt.Sprint("request-id=", m.RequestID))
	line.add(m.HasGroupID, fmt.Sprint("group=", m.GroupID))
	line.add(m.HasPWStatus, "pw-status="+TextOfPWStatus(m.PWStatus))
	line.add(m.HasStatus, "status=("+TextOfStatusTLV(m.Status)+")")
	line.add(m.HasMACs, "macs="+macs)
	for _, h := range m.ExplicitRoute {
		line = append(line, "hop=("+TextOfHop(h)+")")
	}
	for _, p := range m.SwitchingPoints {
		line = append(line, "switching-point=("+TextOfSwitchingPoint(p)+")")
	}
	for _, t := range m.Other {
		line = append(line, "tlv=("+TextOfOther(t)+")")
	}
	return line.String()
}
