package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/binding"
)

// An aii.FEC takes 200 bytes, and a pseudowire would need three: its key, ours and
// the peer's. So a FEC is kept as a name, once, and an element for each mapping.

// name is what stays the same in all messages about one pseudowire on a session.
type name struct {
	ends   string // a FEC 129's AGI, SAII and TAII as the peer would send them, normalised
	id     uint32 // a FEC 128's PW ID and type
	pwType aii.PWType
}

func (n *name) isGeneralized() bool { return n.ends != "" }

// direction says whose mapping a FEC 129 names.
type direction uint8

const (
	theirs direction = iota
	ours
)

func (d direction) reversed() direction { return 1 - d }

// appendEnds appends the identifiers of a FEC 129, in the order of the peer's mapping.
func appendEnds(b []byte, f *aii.FEC, d direction) []byte {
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

// keyOf returns name.ends for a FEC 129. It is valid until the next call.
func (p *PE) keyOf(f *aii.FEC, d direction) []byte {
	key := f.Key()
	p.keyBuf = appendEnds(p.keyBuf[:0], &key, d)
	return p.keyBuf
}

// elementOf returns the element of m, which is about the pseudowire with this name.
func (p *PE) elementOf(n *name, m *aii.Message, d direction) binding.Element {
	e := binding.Element{PWType: m.FEC.PWType(), ControlWord: m.FEC.ControlWord()}
	if !n.isGeneralized() {
		pwid, _ := m.FEC.PWid()
		e.GroupID = pwid.GroupID
		return e
	}
	e.GroupID, e.HasGroupID = m.GroupID, m.HasGroupID || m.GroupID != 0
	p.buf = appendEnds(p.buf[:0], &m.FEC, d)
	if string(p.buf) != n.ends {
		e.Encoding = string(p.buf)
	}
	return e
}

// generalized is the reverse of elementOf, for a FEC 129.
func (p *PE) generalized(n *name, e binding.Element, d direction) aii.GIDFEC {
	ends := e.Encoding
	if ends == "" {
		ends = n.ends
	}
	p.buf = append(p.buf[:0], ends...)
	g := aii.GIDFEC{ControlWord: e.ControlWord, PWType: e.PWType}
	source, target := &g.SAII, &g.TAII
	if d == ours {
		source, target = target, source
	}
	// appendEnds wrote these, so they decode.
	agiSize, _ := g.AGI.Decode(p.buf)
	sourceSize, _ := source.Decode(p.buf[agiSize:])
	target.Decode(p.buf[agiSize+sourceSize:])
	return g
}

// theirEnds returns the identifiers of a FEC 129 as in the peer's mapping on s.
func (p *PE) theirEnds(s *segment) aii.GIDFEC {
	return p.generalized(&s.name, s.remote.Element(), theirs)
}

// reversedName returns name.ends for the other direction of s. It is valid until the next call of keyOf.
func (p *PE) reversedName(s *segment) []byte {
	const header = 2 // of each identifier, with its length last
	source := header + int(s.ends[header-1])
	target := source + header + int(s.ends[source+header-1])
	p.keyBuf = append(p.keyBuf[:0], s.ends[:source]...)
	p.keyBuf = append(p.keyBuf, s.ends[target:]...)
	p.keyBuf = append(p.keyBuf, s.ends[source:target]...)
	return p.keyBuf
}

// fecOf returns the FEC as it stands in any message but a mapping.
func (p *PE) fecOf(n *name, e binding.Element, d direction) aii.FEC {
	if n.isGeneralized() {
		return p.generalized(n, e, d).FEC()
	}
	return pwidOf(n, e, aii.InterfaceParams{})
}

func pwidOf(n *name, e binding.Element, params aii.InterfaceParams) aii.FEC {
	return aii.PWidFEC{
		ControlWord: e.ControlWord,
		PWType:      e.PWType,
		GroupID:     e.GroupID,
		PWID:        n.id,
		Params:      params,
	}.FEC()
}

// fillMapping makes m a mapping, with the group and the parameters where its FEC has them.
func (p *PE) fillMapping(m *aii.Message, n *name, e binding.Element, params aii.InterfaceParams, d direction) {
	m.Type = aii.LabelMapping
	if !n.isGeneralized() {
		m.FEC = pwidOf(n, e, params)
		return
	}
	m.FEC = p.generalized(n, e, d).FEC()
	m.Params = params
	m.GroupID, m.HasGroupID = e.GroupID, e.HasGroupID
}
