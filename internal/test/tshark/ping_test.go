package tshark_test

import (
	"encoding/binary"
	"fmt"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/gen"
	"github.com/aii/aii/internal/test/ref"
)

// tshark 4.0 reads the fields of sub-TLVs 9, 10 and 23, and the addresses of 24,
// whose PW ID it gets wrong. Of 11 and 25 it knows the framing.

func (d dissection) addPingFEC(p aii.PingFEC) {
	code, length := 10, 14
	if f, is129 := p.FEC.Generalized(); is129 {
		code, length = 11, 16+len(f.AGI.Value())+len(f.SAII.Value())+len(f.TAII.Value())
	} else if f, _ := p.FEC.PWid(); p.Remote.Is4() {
		if p.Sender.IsValid() {
			d.add("tlv.fec.l2cid_sender", p.Sender.String())
		} else {
			code, length = 9, 10
		}
		d.add("tlv.fec.l2cid_remote", p.Remote.String())
		d.add("tlv.fec.l2cid_vcid", fmt.Sprint(f.PWID))
		d.addNumber("tlv.fec.l2cid_encap", int(f.PWType))
	}
	if p.Remote.Is6() {
		code, length = code+14, length+24
	}
	d.addNumber("tlv.fec.type", code)
	d.addNumber("tlv.fec.len", length)
}

func (d dissection) addStaticPW(s aii.StaticPW) {
	d.addNumber("tlv.fec.type", 23)
	d.addNumber("tlv.fec.len", 32)
	d.add("lspping.tlv.pw.serv.identifier", fmt.Sprint(binary.BigEndian.Uint64(s.AGI.Value())))
	for name, end := range map[string]aii.Type2{"src": s.Source, "dst": s.Target} {
		d.add("lspping.tlv."+name+".gid", fmt.Sprint(end.GlobalID))
		d.add("lspping.tlv."+name+".nid", end.Addr().String())
		d.add("lspping.tlv.pw."+name+".ac.id", fmt.Sprint(end.ACID))
	}
}

func TestTsharkAgreesOnPings(t *testing.T) {
	var pcap capture
	var want []dissection
	for seed := range 1500 {
		p, static, d := gen.PingFEC.Example(seed), gen.StaticPW.Example(seed), dissection{}
		sub := check.Must(p.MarshalBinary())
		if sub[1] == 10 && seed%2 == 0 { // type 9 is only read, so here tshark checks the decoder
			sub = ref.WithPadding(ref.Frame(9, sub[8:18]))
			check.NoError(t, p.UnmarshalBinary(sub))
		}
		d.addPingFEC(p)
		d.addStaticPW(static) // second, so that it is found only if the padding is right
		request := ref.Join(check.Unhex("0001 0000 01020000"), make([]byte, 24), ref.Frame(1, sub, check.Must(static.MarshalBinary())))
		pcap.addPacket(17, ref.Join(check.Unhex(fmt.Sprintf("c000 0daf %04x 0000", 8+len(request))), request))
		want = append(want, d)
	}
	pcap.wantFields(t, "mpls-echo", "mpls_echo.", want)
}
