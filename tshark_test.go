package aii_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/aii/aii"
	"pgregory.net/rapid"
)

// tshark is an oracle for the fields of well-formed elements only: it accepts
// wrong lengths, and leaves a Type 2 AII unsplit.

// dissection is what tshark must print, by the field's name after "ldp.msg.tlv.".
type dissection map[string]string

func (d dissection) add(field, value string) {
	d[field] = strings.TrimPrefix(d[field]+","+value, ",")
}

func (d dissection) addNumber(field string, n int) { d.add(field, fmt.Sprint(n)) }

func headFields(fecType int, controlWord bool, t aii.PWType, infoLen int) dissection {
	d := dissection{"fec.pw.controlword": fmt.Sprint(controlWord), "fec.pw.pwtype": fmt.Sprintf("0x%04x", uint16(t))}
	d.addNumber("fec.type", fecType)
	d.addNumber("fec.pw.infolength", infoLen)
	return d
}

func fec129Fields(f aii.GIDFEC) dissection {
	if f.GroupWildcard {
		return headFields(129, f.ControlWord, f.PWType, 0)
	}
	d := headFields(129, f.ControlWord, f.PWType, 6+len(f.AGI.Value())+len(f.SAII.Value())+len(f.TAII.Value()))
	for name, id := range map[string]interface {
		Type() uint8
		Value() []byte
	}{"agi": f.AGI, "saii": f.SAII, "taii": f.TAII} {
		d.addNumber("fec.gen."+name+".type", int(id.Type()))
		d.addNumber("fec.gen."+name+".length", len(id.Value()))
		if len(id.Value()) > 0 {
			d.add("fec.gen."+name+".value", fmt.Sprintf("%x", id.Value()))
		}
	}
	return d
}

// genKnownParams makes sub-TLVs whose values tshark shows, and unknown ones.
var genKnownParams = rapid.Custom(func(t *rapid.T) (p aii.InterfaceParams) {
	if rapid.Bool().Draw(t, "has MTU") {
		p = must(p.WithMTU(rapid.Uint16().Draw(t, "MTU")))
	}
	for range rapid.IntRange(0, 3).Draw(t, "count") {
		switch id := oneOf[uint8](t, "ID", 0x03, 0x06, 0x40); id {
		case 0x03:
			p = must(p.With(id, []byte(rapid.StringMatching(`[a-z0-9/]{1,80}`).Draw(t, "description"))))
		case 0x06:
			p = must(p.With(id, genBytes(2, 2).Draw(t, "VLAN")))
		default:
			p = must(p.With(id, genBytes(1, 60).Draw(t, "value")))
		}
	}
	return p
})

func fec128Fields(f aii.PWidFEC) dissection {
	d := headFields(128, f.ControlWord, f.PWType, 0)
	d["fec.pw.groupid"] = fmt.Sprint(f.GroupID)
	if f.GroupWildcard {
		return d
	}
	infoLen := 4
	for id, value := range f.Params.All() {
		infoLen += 2 + len(value)
		d.add("fec.vc.intparam.id", fmt.Sprintf("0x%02x", id))
		d.addNumber("fec.vc.intparam.length", 2+len(value))
		if id == 0x03 {
			d.add("fec.vc.intparam.desc", string(value))
		} else if id == 0x06 {
			d.addNumber("fec.vc.intparam.vlanid", int(binary.BigEndian.Uint16(value)))
		}
	}
	if mtu, ok := f.Params.MTU(); ok {
		d.addNumber("fec.vc.intparam.mtu", int(mtu))
	}
	d["fec.pw.pwid"], d["fec.pw.infolength"] = fmt.Sprint(f.PWID), fmt.Sprint(infoLen)
	return d
}

// capture is a pcap file of raw IPv4, with one TCP stream to LDP's port.
type capture struct {
	file     []byte
	sequence int
}

func (c *capture) addMapping(element []byte, label int) {
	if c.file == nil {
		c.file = unhex("a1b2c3d4 0002 0004 00000000 00000000 0000ffff 00000065")
	}
	framed := func(head string, body ...[]byte) []byte {
		return join(unhex(fmt.Sprintf("%s %04x", head, len(join(body...)))), join(body...))
	}
	// The label comes last also because tshark needs a TLV after a group wildcard.
	message := framed("0400", unhex("00000001"), framed("0100", element), framed("0200", unhex(fmt.Sprintf("%08x", label))))
	pdu := framed("0001", unhex("c0000201 0000"), message)
	c.file = append(c.file, unhex(fmt.Sprintf("00000000 00000000 %08[1]x %08[1]x"+
		"4500 %04[1]x 00004000 ff060000 c0000201 c0000202"+
		"c000 0286 %08[2]x 00000000 5008ffff 00000000 %[3]x", 40+len(pdu), c.sequence, pdu))...)
	c.sequence += len(pdu)
}

func TestTsharkAgrees(t *testing.T) {
	if _, err := exec.LookPath("tshark"); err != nil && os.Getenv("CI") == "true" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	var pcap capture
	var want []dissection
	fields := map[string]bool{}
	add := func(element []byte, d dissection) {
		d.addNumber("generic.label", 16+len(want))
		pcap.addMapping(element, 16+len(want))
		want = append(want, d)
		for name := range d {
			fields[name] = true
		}
	}
	for seed := range 2000 {
		f129, f128 := genGIDFEC.Example(seed), genPWidFEC.Example(seed)
		if !f128.GroupWildcard {
			f128.Params = genKnownParams.Example(seed)
		}
		add(must(f129.MarshalBinary()), fec129Fields(f129))
		add(must(f128.MarshalBinary()), fec128Fields(f128))
	}

	names := slices.Sorted(maps.Keys(fields))
	got := dissect(t, pcap.file, names)
	equal(t, "the number of packets", len(got), len(want))
	for i := range want {
		if diff := cmp.Diff(want[i], got[i]); diff != "" {
			t.Fatalf("packet %d (-ours +tshark's)\n%s", i+1, diff)
		}
	}
}

func dissect(t *testing.T, pcap []byte, names []string) (packets []dissection) {
	path := filepath.Join(t.TempDir(), "ldp.pcap")
	noError(t, os.WriteFile(path, pcap, 0o644))
	cmd := exec.Command("tshark", "-n", "-r", path, "-Y", "ldp && !_ws.malformed", "-T", "fields")
	for _, name := range names {
		cmd.Args = append(cmd.Args, "-e", "ldp.msg.tlv."+name)
	}
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("tshark: %v\n%s", err, &stderr)
	}
	for line := range strings.Lines(string(out)) {
		d := dissection{}
		for i, value := range strings.Split(strings.TrimSuffix(line, "\n"), "\t") {
			if names[i] == "fec.pw.controlword" { // "1" in tshark 4.0, "True" later
				value = fmt.Sprint(value == "1" || value == "True")
			}
			if value != "" && value != "<MISSING>" {
				d[names[i]] = value
			}
		}
		packets = append(packets, d)
	}
	return packets
}
