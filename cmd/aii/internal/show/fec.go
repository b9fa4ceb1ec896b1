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

func (tw *tableWriter) fecHeader(controlWord bool, t aii.PWType, wildcard bool) {
	tw.field(1, "FEC element", elementNames[tw.peek()])
	if controlWord {
		tw.field(2, "C bit, PW type", "control word, "+t.String())
	} else {
		tw.field(2, "C bit, PW type", "no control word, "+t.String())
	}
	if wildcard {
		tw.field(1, "PW info length", "0: a group wildcard")
	} else {
		tw.field(1, "PW info length", fmt.Sprint(tw.peek()))
	}
}

func (tw *tableWriter) fec129(f aii.GIDFEC) {
	tw.fecHeader(f.ControlWord, f.PWType, f.GroupWildcard)
	if !f.GroupWildcard {
		tw.identifiers(f)
	}
}

func (tw *tableWriter) identifiers(f aii.GIDFEC) {
	tw.agi(f.AGI)
	tw.aii("SAII", f.SAII)
	tw.aii("TAII", f.TAII)
}

func (tw *tableWriter) fec128(f aii.PWidFEC) {
	tw.fecHeader(f.ControlWord, f.PWType, f.GroupWildcard)
	tw.field(4, "group ID", fmt.Sprint(f.GroupID))
	if !f.GroupWildcard {
		tw.field(4, "PW ID", fmt.Sprint(f.PWID))
		tw.params(f.Params)
	}
}

func (tw *tableWriter) params(p aii.InterfaceParams) {
	for id, octets := range p.All() {
		name, meaning := parameter(id, octets)
		tw.field(2+len(octets), "  "+name, meaning)
	}
}

const unknownParameter = "parameter"

// parameter returns the name and the meaning of one interface parameter sub-TLV.
func parameter(id uint8, octets []byte) (name, meaning string) {
	p, _ := aii.InterfaceParams{}.With(id, octets) // cannot fail, because the parameter was decoded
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

func (tw *tableWriter) typedWildcard(w aii.TypedWildcard) {
	tw.field(1, "FEC element", elementNames[tw.peek()])
	tw.field(1, "FEC type", elementNames[tw.peek()])
	tw.field(1, "length", fmt.Sprint(tw.peek()))
	tw.field(2, "PW type", w.PWType.String())
}
