// These tests have tshark read what the codec writes.

package tshark_test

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
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/gen"
	"github.com/aii/aii/internal/test/ref"
	"pgregory.net/rapid"
)

// tshark is an oracle for the fields of well-formed elements only: it accepts
// wrong lengths, and leaves a Type 2 AII unsplit.

// dissection is what tshark must print, by the field's name after its protocol's prefix.
type dissection map[string]string

func (d dissection) add(field, value string) {
	d[field] = strings.TrimPrefix(d[field]+","+value, ",")
}

func (d dissection) addNumber(field string, n int) { d.add(field, fmt.Sprint(n)) }

func (d dissection) addHex(field string, n uint32) { d.add(field, fmt.Sprintf("0x%08x", n)) }

func headFields(fecType int, controlWord bool, t aii.PWType, infoLen int) dissection {
	d := dissection{"tlv.fec.pw.controlword": fmt.Sprint(bit(controlWord)), "tlv.fec.pw.pwtype": fmt.Sprintf("0x%04x", uint16(t))}
	d.addNumber("tlv.fec.type", fecType)
	d.addNumber("tlv.fec.pw.infolength", infoLen)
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
		d.addNumber("tlv.fec.gen."+name+".type", int(id.Type()))
		d.addNumber("tlv.fec.gen."+name+".length", len(id.Value()))
		if len(id.Value()) > 0 {
			d.add("tlv.fec.gen."+name+".value", fmt.Sprintf("%x", id.Value()))
		}
	}
	return d
}

// genKnownParams makes sub-TLVs whose values tshark shows, and unknown ones.
var genKnownParams = rapid.Custom(func(t *rapid.T) (p aii.InterfaceParams) {
	if rapid.Bool().Draw(t, "has MTU") {
		p = check.Must(p.WithMTU(rapid.Uint16().Draw(t, "MTU")))
	}
	for range rapid.IntRange(0, 3).Draw(t, "count") {
		switch id := gen.OneOf[uint8](t, "ID", 0x03, 0x06, 0x40); id {
		case 0x03:
			p = check.Must(p.With(id, []byte(rapid.StringMatching(`[a-z0-9/]{1,80}`).Draw(t, "description"))))
		case 0x06:
			p = check.Must(p.With(id, gen.Bytes(2, 2).Draw(t, "VLAN")))
		default:
			p = check.Must(p.With(id, gen.Bytes(1, 60).Draw(t, "value")))
		}
	}
	return p
})

func fec128Fields(f aii.PWidFEC) dissection {
	d := headFields(128, f.ControlWord, f.PWType, 0)
	d["tlv.fec.pw.groupid"] = fmt.Sprint(f.GroupID)
	if f.GroupWildcard {
		return d
	}
	d.addParams("tlv.fec.vc.intparam.", f.Params)
	d["tlv.fec.pw.pwid"], d["tlv.fec.pw.infolength"] = fmt.Sprint(f.PWID), fmt.Sprint(4+len(check.Must(f.Params.MarshalBinary())))
	return d
}

func (d dissection) addParams(prefix string, p aii.InterfaceParams) {
	for id, value := range p.All() {
		d.add(prefix+"id", fmt.Sprintf("0x%02x", id))
		d.addNumber(prefix+"length", 2+len(value))
		if id == 0x03 {
			d.add(prefix+"desc", string(value))
		} else if id == 0x06 {
			d.addNumber(prefix+"vlanid", int(binary.BigEndian.Uint16(value)))
		}
	}
	if mtu, ok := p.MTU(); ok {
		d.addNumber(prefix+"mtu", int(mtu))
	}
}

// capture is a pcap file of raw IPv4.
type capture struct {
	file     []byte
	sequence int
}

func (c *capture) addPacket(protocol int, segment []byte) {
	if c.file == nil {
		c.file = check.Unhex("a1b2c3d4 0002 0004 00000000 00000000 0000ffff 00000065")
	}
	c.file = append(c.file, check.Unhex(fmt.Sprintf("00000000 00000000 %08[1]x %08[1]x"+
		"4500 %04[1]x 00004000 ff%02[2]x0000 c0000201 c0000202 %[3]x", 20+len(segment), protocol, segment))...)
}

// addMessage adds a PDU to one TCP stream to LDP's port.
func (c *capture) addMessage(message []byte) {
	pdu := ref.Frame(1, check.Unhex("c0000201 0000"), message)
	c.addPacket(6, ref.Join(check.Unhex(fmt.Sprintf("c000 0286 %08x 00000000 5008ffff 00000000", c.sequence)), pdu))
	c.sequence += len(pdu)
}

func TestTsharkAgrees(t *testing.T) {
	var pcap capture
	var want []dissection
	add := func(element []byte, d dissection) {
		d.addNumber("tlv.generic.label", 16+len(want))
		// The label comes last also because tshark needs a TLV after a group wildcard.
		pcap.addMessage(ref.Frame(0x0400, check.Unhex("00000001"), ref.Frame(0x0100, element), check.Unhex(fmt.Sprintf("02000004 %08x", 16+len(want)))))
		want = append(want, d)
	}
	for seed := range 2000 {
		f129, f128 := gen.GIDFEC.Example(seed), gen.PWidFEC.Example(seed)
		if !f128.GroupWildcard {
			f128.Params = genKnownParams.Example(seed)
		}
		add(check.Must(f129.MarshalBinary()), fec129Fields(f129))
		add(check.Must(f128.MarshalBinary()), fec128Fields(f128))
	}
	pcap.wantFields(t, "ldp", "ldp.msg.", want)
}

// wantFields checks that tshark finds each packet well formed, and with exactly these fields.
func (c *capture) wantFields(t *testing.T, protocol, prefix string, want []dissection) {
	if _, err := exec.LookPath("tshark"); err != nil && os.Getenv("CI") == "true" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	fields := dissection{}
	for _, d := range want {
		maps.Copy(fields, d)
	}
	got := dissect(t, c.file, protocol, prefix, slices.Sorted(maps.Keys(fields)))
	for i := range min(len(want), len(got)) {
		if !maps.Equal(want[i], got[i]) {
			t.Fatalf("packet %d (-ours +tshark's)\n%s", i+1, cmp.Diff(want[i], got[i]))
		}
	}
	check.Equal(t, "the number of packets", len(got), len(want))
}

func dissect(t *testing.T, pcap []byte, protocol, prefix string, names []string) (packets []dissection) {
	path := filepath.Join(t.TempDir(), "generated.pcap")
	check.NoError(t, os.WriteFile(path, pcap, 0o644))
	cmd := exec.Command("tshark", "-n", "-r", path, "-Y", protocol+" && !_ws.malformed", "-T", "fields")
	for _, name := range names {
		cmd.Args = append(cmd.Args, "-e", prefix+name)
	}
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("tshark: %v\n%s", err, &stderr)
	}
	asNumbers := strings.NewReplacer("True", "1", "False", "0") // as tshark 4.0 prints flags
	for line := range strings.Lines(asNumbers.Replace(string(out))) {
		d := dissection{}
		for i, value := range strings.Split(strings.TrimSuffix(line, "\n"), "\t") {
			if value != "" && value != "<MISSING>" {
				d[names[i]] = value
			}
		}
		packets = append(packets, d)
	}
	return packets
}
