package main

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
		s.agi(f.AGI)
		s.aii("SAII", f.SAII)
		s.aii("TAII", f.TAII)
	}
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
	const mtu, description, vccv = 0x01, 0x03, 0x0c
	for id, value := range p.All() {
		switch size := 2 + len(value); {
		case id == mtu && len(value) == 2:
			s.field(size, "  MTU", fmt.Sprint(be.Uint16(value)))
		case id == description:
			s.field(size, "  description", fmt.Sprintf("%+q", value))
		case id == vccv && len(value) == 2:
			s.field(size, "  VCCV", fmt.Sprintf("CC types 0x%02x, CV types 0x%02x", value[0], value[1]))
		default:
			s.field(size, "  parameter", fmt.Sprintf("ID 0x%02x, kept as it is", id))
		}
	}
}

func (s *sheet) typedWildcard(w aii.TypedWildcard) {
	s.field(1, "FEC element", elementNames[s.peek()])
	s.field(1, "FEC type", elementNames[s.peek()])
	s.field(1, "length", fmt.Sprint(s.peek()))
	s.field(2, "PW type", w.PWType.String())
}
