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
