package show

import (
	"fmt"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/value"
)

func (tw *tableWriter) subTLV(name string) {
	typ := be.Uint16(tw.octets[tw.at:])
	length := be.Uint16(tw.octets[tw.at+2:])
	tw.field(value.FrameHeaderSize, "ping sub-TLV", fmt.Sprintf("type %d, length %d: %s", typ, length, name))
}

func (tw *tableWriter) pingFEC(p aii.PingFEC, size int) {
	end := tw.at + size
	tw.subTLV(elementNames[int(p.FEC.Type())])
	tw.field(p.Sender.BitLen()/8, "sender", p.Sender.String())
	tw.field(p.Remote.BitLen()/8, "remote", p.Remote.String())
	if f, ok := p.FEC.PWid(); ok {
		tw.field(4, "PW ID", fmt.Sprint(f.PWID))
	}
	tw.field(2, "PW type", p.FEC.PWType().String())
	if f, ok := p.FEC.Generalized(); ok {
		tw.identifiers(f)
	}
	tw.field(end-tw.at, "padding", "ignored")
}

func (tw *tableWriter) staticPW(p aii.StaticPW) {
	tw.subTLV("static pseudowire")
	tw.field(8, "service ID", p.AGI.String())
	tw.field(12, "source", p.Source.String())
	tw.field(12, "target", p.Target.String())
}
