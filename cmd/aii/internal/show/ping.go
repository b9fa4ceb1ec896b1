package show

import (
	"fmt"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/value"
)

func (s *sheet) subTLV(name string) {
	typ := be.Uint16(s.octets[s.at:])
	length := be.Uint16(s.octets[s.at+2:])
	s.field(value.FrameHeader, "ping sub-TLV", fmt.Sprintf("type %d, length %d: %s", typ, length, name))
}

func (s *sheet) pingFEC(p aii.PingFEC, size int) {
	end := s.at + size
	s.subTLV(elementNames[int(p.FEC.Type())])
	s.field(p.Sender.BitLen()/8, "sender", p.Sender.String())
	s.field(p.Remote.BitLen()/8, "remote", p.Remote.String())
	if f, ok := p.FEC.PWid(); ok {
		s.field(4, "PW ID", fmt.Sprint(f.PWID))
	}
	s.field(2, "PW type", p.FEC.PWType().String())
	if f, ok := p.FEC.Generalized(); ok {
		s.ends(f)
	}
	s.field(end-s.at, "padding", "ignored")
}

func (s *sheet) staticPW(p aii.StaticPW) {
	s.subTLV("static pseudowire")
	s.field(8, "service ID", p.AGI.String())
	s.field(12, "source", p.Source.String())
	s.field(12, "target", p.Target.String())
}
