package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/binding"
)

// An aii.FEC takes 200 bytes, and a pseudowire would need three: its key, ours and the peer's.
// So a FEC is stored as one name, and a binding.Element for each mapping. This file converts between the forms.

// name is what stays the same in all messages about one pseudowire on a session.
type name struct {
	identifiers string     // a FEC 129's AGI, SAII and TAII in normal form, in the order in which the peer sends them
	pwID        uint32     // of a FEC 128
	pwType      aii.PWType // of a FEC 128
}

func (n *name) isGeneralized() bool { return n.identifiers != "" }

// direction says whose mapping a FEC 129 names. The two mappings have the SAII and TAII swapped.
type direction uint8

const (
	theirs direction = iota
	ours
)

func (d direction) reversed() direction { return 1 - d }

// appendIdentifiers appends the identifiers of a FEC 129, in the order of the peer's mapping.
func appendIdentifiers(b []byte, f *aii.FEC, d direction) []byte {
	g, _ := f.Generalized()
	source, target := &g.SAII, &g.TAII
	if d == ours {
		source, target = target, source
	}
	// These three never fail.
	b, _ = g.AGI.AppendTo(b)
	b, _ = source.AppendTo(b)
	b, _ = target.AppendTo(b)
	return b
}

// keyOf returns name.identifiers for a FEC 129. The result is valid until the next call of keyOf or reversedKey.
func (p *PE) keyOf(f *aii.FEC, d direction) []byte {
	key := f.Key()
	p.keyBuf = appendIdentifiers(p.keyBuf[:0], &key, d)
	return p.keyBuf
}

// reversedKey returns the identifiers of n with the SAII and TAII swapped. The result is valid as that of keyOf is.
func (p *PE) reversedKey(n *name) []byte {
	const header = 2 // Each identifier starts with its type and its length.
	all := n.identifiers
	source := header + int(all[header-1])
	target := source + header + int(all[source+header-1])
	p.keyBuf = append(p.keyBuf[:0], all[:source]...)
	p.keyBuf = append(p.keyBuf, all[target:]...)
	p.keyBuf = append(p.keyBuf, all[source:target]...)
	return p.keyBuf
}

// encodingOf returns Element.Encoding for f, which has this name.
func (p *PE) encodingOf(n *name, f *aii.FEC, d direction) string {
	if !n.isGeneralized() {
		return ""
	}
	p.buf = appendIdentifiers(p.buf[:0], f, d)
	return n.encoding(p.buf)
}

// encoding returns Element.Encoding for a FEC 129 that was sent with these identifiers.
func (n *name) encoding(identifiers []byte) string {
	if !n.isGeneralized() || string(identifiers) == n.identifiers {
		return ""
	}
	return string(identifiers)
}

// elementOf returns the element of m, given its encoding.
func elementOf(m *aii.Message, encoding string) (e binding.Element) {
	e.Encoding, e.PWType, e.ControlWord = encoding, m.FEC.PWType(), m.FEC.ControlWord()
	if m.FEC.Type() == aii.FECPWid {
		pwid, _ := m.FEC.PWid()
		e.GroupID = pwid.GroupID
		return e
	}
	e.GroupID, e.HasGroupID = m.GroupID, m.HasGroupID || m.GroupID != 0
	return e
}

// generalizedOf is the reverse of elementOf, for a FEC 129.
func (p *PE) generalizedOf(n *name, e binding.Element, d direction) (g aii.GIDFEC) {
	identifiers := n.identifiers
	if e.Encoding != "" {
		identifiers = e.Encoding
	}
	p.buf = append(p.buf[:0], identifiers...)
	g.ControlWord, g.PWType = e.ControlWord, e.PWType
	source, target := &g.SAII, &g.TAII
	if d == ours {
		source, target = target, source
	}
	// appendIdentifiers wrote these, so they decode.
	agiSize, _ := g.AGI.Decode(p.buf)
	sourceSize, _ := source.Decode(p.buf[agiSize:])
	target.Decode(p.buf[agiSize+sourceSize:])
	return g
}

// pwidOf is the reverse of elementOf, for a FEC 128.
func pwidOf(n *name, e binding.Element, params aii.InterfaceParams) aii.FEC {
	return aii.PWidFEC{
		ControlWord: e.ControlWord,
		PWType:      e.PWType,
		GroupID:     e.GroupID,
		PWID:        n.pwID,
		Params:      params,
	}.FEC()
}

// fecOf returns the FEC for any message but a mapping, which alone has interface parameters.
func (p *PE) fecOf(n *name, e binding.Element, d direction) aii.FEC {
	if n.isGeneralized() {
		return p.generalizedOf(n, e, d).FEC()
	}
	return pwidOf(n, e, aii.InterfaceParams{})
}

// fillMapping makes m a mapping, with the group ID and the parameters where its type of FEC has them.
func (p *PE) fillMapping(m *aii.Message, n *name, e binding.Element, params aii.InterfaceParams, d direction) {
	m.Type = aii.LabelMapping
	if !n.isGeneralized() {
		m.FEC = pwidOf(n, e, params)
		return
	}
	m.FEC = p.generalizedOf(n, e, d).FEC()
	m.Params = params
	m.GroupID, m.HasGroupID = e.GroupID, e.HasGroupID
}

// peerFEC is the FEC of a mapping that a peer has sent. The mapping may have ended.
type peerFEC struct {
	name
	session *session
	element binding.Element
}

func (s *segment) peerFEC() *peerFEC { return &peerFEC{s.name, s.session, s.remote.Element()} }

// decode returns f, which must be a FEC 129, as the peer has sent it.
func (p *PE) decode(f *peerFEC) aii.GIDFEC { return p.generalizedOf(&f.name, f.element, theirs) }
