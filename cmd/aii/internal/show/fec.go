package show

import (
	"fmt"

	"github.com/aii/aii"
)

var elementNames = map[int]string{
	aii.FECTypedWildcard: "typed wildcard",
	aii.FECPWid:          "FEC 128, PWid",
	aii.FECGeneralized:   "FEC 129, Generalized PWid",
}

func (s *sheet) fecHead(controlWord bool, t aii.PWType, wildcard bool) {
	s.field(1, "FEC element", elementNames[s.peek()])
	if controlWord {
		s.field(2, "C bit, PW type", "control word, "+t.String())
	} else {
		s.field(2, "C bit, PW type", "no control word, "+t.String())
	}
	if wildcard {
		s.field(1, "PW info length", "0: a group wildcard")
	} else {
		s.field(1, "PW info length", fmt.Sprint(s.peek()))
	}
}

func (s *sheet) fec129(f aii.GIDFEC) {
	s.fecHead(f.ControlWord, f.PWType, f.GroupWildcard)
	if !f.GroupWildcard {
		s.ends(f)
	}
}

func (s *sheet) ends(f aii.GIDFEC) {
	s.agi(f.AGI)
	s.aii("SAII", f.SAII)
	s.aii("TAII", f.TAII)
}

func (s *sheet) fec128(f aii.PWidFEC) {
	s.fecHead(f.ControlWord, f.PWType, f.GroupWildcard)
	s.field(4, "group ID", fmt.Sprint(f.GroupID))
	if !f.GroupWildcard {
		s.field(4, "PW ID", fmt.Sprint(f.PWID))
		s.params(f.Params)
	}
}

func (s *sheet) params(p aii.InterfaceParams) {
	for id, octets := range p.All() {
		name, meaning := parameter(id, octets)
		s.field(2+len(octets), "  "+name, meaning)
	}
}

const unknownParameter = "parameter"

// parameter explains one sub-TLV by the library's getters.
func parameter(id uint8, octets []byte) (name, meaning string) {
	p, _ := aii.InterfaceParams{}.With(id, octets) // it came from a row, so it fits one
	if mtu, ok := p.MTU(); ok {
		return "MTU", fmt.Sprint(mtu)
	}
	if text, ok := p.Description(); ok {
		return "description", fmt.Sprintf("%+q", text)
	}
	if vlan, ok := p.VLAN(); ok {
		return "VLAN", fmt.Sprint(vlan)
	}
	if cc, cv, ok := p.VCCV(); ok {
		return "VCCV", fmt.Sprintf("CC types 0x%02x, CV types 0x%02x", cc, cv)
	}
	if transmit, receive, ok := p.FlowLabel(); ok {
		return "flow label", fmt.Sprintf("transmit %v, receive %v", transmit, receive)
	}
	return unknownParameter, fmt.Sprintf("ID 0x%02x, kept as it is", id)
}

func (s *sheet) typedWildcard(w aii.TypedWildcard) {
	s.field(1, "FEC element", elementNames[s.peek()])
	s.field(1, "FEC type", elementNames[s.peek()])
	s.field(1, "length", fmt.Sprint(s.peek()))
	s.field(2, "PW type", w.PWType.String())
}
