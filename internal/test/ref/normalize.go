package ref

import (
	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
)

// Each function in this file returns a valid value without whatever the manual
// says is ignored: flags, spare bits, letter case or the form of a null.

func NormalizeAII(a aii.AII) aii.AII {
	kind, value := Format(a.Type(), a.Value())
	if kind == aii.KindNull {
		return aii.AII{}
	}
	return check.Must(aii.New(a.Type(), value))
}

func NormalizeAGI(g aii.AGI) aii.AGI {
	if v := g.Value(); len(v) == 0 || g.Type() == 1 && len(v) == 8 && AllZero(v) {
		return aii.AGI{}
	}
	return g
}

func NormalizeICC(v aii.Type3ICC) aii.Type3ICC {
	v.Operator = aii.OperatorID(EncodeICC(v)[2:])
	return v
}

func NormalizeShort(v aii.ShortPrefix) aii.ShortPrefix {
	v.Prefix = uint32(unsigned(ClearBeyond(BigEndian(v.Prefix, 4), int(v.PrefixLen))))
	return v
}

func NormalizeLong(v aii.LongPrefix) aii.LongPrefix {
	v.Prefix = [32]byte(ClearBeyond(v.Prefix[:], int(v.PrefixLen)))
	return v
}

func NormalizePingFEC(p aii.PingFEC) aii.PingFEC {
	if f, ok := p.FEC.PWid(); ok {
		p.FEC = aii.PWidFEC{PWType: f.PWType, PWID: f.PWID}.FEC()
	}
	if f, ok := p.FEC.Generalized(); ok {
		f.ControlWord = false
		p.FEC = f.FEC()
	}
	return p
}

// NormalizeMessage sets the Has flag of each field that is not zero.
func NormalizeMessage(m aii.Message) aii.Message {
	m.HasLabel = m.HasLabel || m.Label != 0
	m.HasRequestID = m.HasRequestID || m.RequestID != 0
	m.HasGroupID = m.HasGroupID || m.GroupID != 0
	m.HasPWStatus = m.HasPWStatus || m.PWStatus != 0
	m.HasStatus = m.HasStatus || m.Status != aii.StatusTLV{}
	m.HasMACs = m.HasMACs || len(m.MACs) > 0
	return m
}
