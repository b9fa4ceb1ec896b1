package main

import (
	"fmt"
	"strings"
	"testing"
)

func bgp(seq int, messages string) string { return ipv4(6, tcp(toBGP, uint32(seq), 0x18, messages)) }

func bgpMessage(typ int, body string) string {
	return fmt.Sprintf("%s%04x%02x%s", strings.Repeat("ff", 16), 19+size(body), typ, strings.ReplaceAll(body, " ", ""))
}

func bgpUpdate(attributes string) string {
	return bgpMessage(2, fmt.Sprintf("0002 080a %04x %s", size(attributes), attributes))
}

func reach(safi int, nlris string) string {
	return fmt.Sprintf("900e%04x 0019%02x 04c0000201 00 %s", 9+size(nlris), safi, nlris)
}

// open returns an OPEN that advertises ADD-PATH for SAFI 6 in this mode.
func open(mode int) string {
	return bgpMessage(1, fmt.Sprintf("04 fde8 00b4 c0000201 10 0202 0200 020a 4508 00010103 001906%02x", mode))
}

func routesOf(o outcome) (list string) {
	for _, f := range linesOf(o) {
		if f.Withdrawn {
			list += "withdraw "
		}
		if f.PathID != nil {
			list += fmt.Sprint(*f.PathID, " ")
		}
		list += f.RD + " " + f.Aggregate + f.PE + "; "
	}
	return list
}

// Each text restates the last column of its row.
func TestPeersUpdates(t *testing.T) {
	for name, want := range map[string]string{
		"bgp-open": "", "bgp-eor-ad": "", "bgp-eor-mspw": "", "bgp-ad-ipv6": "", "bgp-rfc4761-addpath": "", "bgp-rfc4761-withdraw-addpath": "",
		"bgp-ad":           "65000:2 10.2.0.2; ",
		"bgp-mspw-128":     "65000:3 65000:10.2.0.2:0/64; ",
		"bgp-mspw-160":     "65000:4 65000:10.2.0.2:3/96; ",
		"bgp-mspw-96":      "65000:5 65000:0.0.0.0:0/32; ",
		"bgp-ad-addpath":   fmt.Sprint(0x284db6de, " 65000:2 10.2.0.2; "),
		"bgp-mspw-addpath": fmt.Sprint(0x284db6de, " 65000:3 65000:10.2.0.2:0/64; "),
	} {
		o := runWith(peer(t, name), "decode", "--json", fmt.Sprint("--add-path=", strings.HasSuffix(name, "addpath")))
		if routesOf(o) != want || o.Errs != "" {
			t.Errorf("%s: %+v, want %q", name, o, want)
		}
	}
}

func TestAddPath(t *testing.T) {
	const nlri, route = "800000fde9000000010000fde9c0000201", "65001:1 65001:192.0.2.1:0/64; "
	extended := bgpMessage(1, "04 fde8 00b4 c0000201 ff ff 0009 020006 4504 00190603")
	for _, c := range []struct {
		sender, receiver string
		flag, want       bool
	}{
		{open(3), open(3), false, true}, {open(2), open(1), false, true}, {open(1), open(3), true, false}, {open(3), open(2), false, false},
		{open(3), open(0), true, false}, {open(3), "", false, true}, {"", open(1), false, true}, {extended, extended, false, true}, {"", "", true, true}, {"", "", false, false},
	} {
		nlris, want := nlri, route
		if c.want {
			nlris, want = "00000007"+nlri, "7 "+route
		}
		in := pcap(linkRaw, bgp(1, c.sender), back(bgp(1, c.receiver)), bgp(1+size(c.sender), bgpUpdate(reach(6, nlris))))
		if o := runWith(in, "decode", "--json", fmt.Sprint("--add-path=", c.flag)); routesOf(o) != want || o.Errs != "" {
			t.Errorf("%+v: %+v", c, o)
		}
	}
	for _, id := range []string{"00000000", "00000007", "284db6de"} {
		wantFailure(t, runWith(bgpUpdate(reach(6, id+nlri)), "decode"), exitBadInput, "", "use --add-path")
	}
	if o := runWith("00000007"+nlri+"0000", "decode", "--json", "--as", "mspw-nlri", "--add-path"); routesOf(o) != "7 "+route || !strings.Contains(o.Errs, "path ID at offset 21") {
		t.Errorf("a row: %+v", o)
	}
}

func TestBGPStreams(t *testing.T) {
	const ad, vpls = "000c0000fde800000001c0000201", "00110000fde800000003000100010008000101"
	stream := bgpMessage(4, "") + bgpUpdate(reach(70, "0201aa")) + bgpUpdate(reach(65, vpls+ad)+"800f04 001906 00") + bgpUpdate(reach(6, "00"+"600000fde8000000050000fde8"))
	const want = "65000:1 192.0.2.1; withdraw 0:0 0:0.0.0.0:0/0; 0:0 0:0.0.0.0:0/0; 65000:5 65000:0.0.0.0:0/32; "
	for _, in := range []string{stream, pcap(linkRaw, bgp(1, stream[:150]), bgp(76, stream[150:])), pcap(linkRaw, bgp(1, "ffff"+stream))} {
		if o := runWith(in, "decode", "--json"); routesOf(o) != want || o.Exit != 0 {
			t.Errorf("%+v, want %s", o, want)
		}
	}
	for in, cause := range map[string]string{
		stream[:50]:                           "its header runs past",
		stream[:90]:                           "only 26 remain",
		stream[:38] + "00" + stream[2:]:       "16 octets of 0xff",
		stream[:32] + "001204":                "at least 19",
		bgpMessage(2, "0009 00"):              "UPDATE at offset 0",
		bgpUpdate("800e09 00"):                "path attribute at offset 25",
		bgpUpdate("800e08 001941 04c0000201"): "next hop at offset 31",
	} {
		wantFailure(t, runWith(in, "decode", "--json"), exitBadInput, "", cause)
	}
	wantOutput(t, runWith(strings.Repeat("ff", 257), "decode", "--json"), `{"type":"aii","aii":"raw:255:`+strings.Repeat("ff", 255)+`"}`+"\n")
}

func echo(typ int, tlvs string) string {
	return fmt.Sprintf("0001 0000 %02x020300 00000009 00000007 %032x %s", typ, 0, tlvs)
}

func ping(typ int, subTLVs string) string {
	return ipv4(17, udp("c0000daf", echo(typ, tlv(1, subTLVs))))
}

func TestPings(t *testing.T) {
	const prefix, pw = "00010005c000020120000000", "sender=192.0.2.1 remote=192.0.2.2 fec128 ethernet group=0 id=100"
	const ends, label = "192.0.2.1:49152 > 192.0.2.2:3503 ", macs + "8847 000131fe"
	sub := stack(t, "ping-10")
	for frame, want := range map[string]string{
		macs + "0800" + ping(1, prefix+sub): ends + "Echo Request 7: " + pw,
		label + ping(2, sub):                ends + "Echo Reply 7, return code 3: " + pw + " (Replying router is an egress for the FEC)",
		label + "10000021" + ping(1, sub):   ends + "Echo Request 7: " + pw,
		label + "10000025" + echo(1, tlv(3, "02")+"000000"+tlv(16, sub[:36])+"0000"): "Echo Request 7: " + pw,
		label + "10000057" + ipv6(17, udp("0dafc000", echo(1, tlv(1, sub+sub)))):     "[2001:db8::1]:3503 > [2001:db8::2]:49152 Echo Request 7: " + pw + "; " + pw,
	} {
		wantOutput(t, runWith(pcap(1, frame), "decode"), "1 1970-01-01T00:00:01.000005Z "+want+"\n")
		if o := runWith(frame, "decode"); !strings.Contains(o.Out, pw) || !strings.Contains(o.Out, "PW ID              100") {
			t.Errorf("as hex: %+v", o)
		}
	}
	wantOutput(t, runWith(pcap(linkRaw, ping(2, sub)), "decode", "--json"), `{"type":"ping-fec","sender":"192.0.2.1","remote":"192.0.2.2","fec":"fec128 ethernet group=0 id=100",`+
		`"frame":1,"time":"1970-01-01T00:00:01.000005Z","src":"192.0.2.1:49152","dst":"192.0.2.2:3503","message":"Echo Reply","sequence":7,"return_code":3,`+
		`"return_code_name":"Replying router is an egress for the FEC"}`+"\n")
	wantCapture(t, pcap(linkRaw, ping(1, prefix)), "[]", 0, "LSP pings: 1")
	wantOutput(t, runWith(ping(1, prefix), "decode"), "LSP ping with no pseudowire FEC\n")
	wantCapture(t, pcap(linkRaw, snap(ping(1, sub), 70)), "[]", 1, "frame 1: the snap length")
	wantCapture(t, pcap(linkRaw, ipv4(17, udp("c0000daf", echo(1, "00010019"+sub)))), "[]", 1, "frame 1: ping TLV at offset 64")
	for _, in := range []string{"000a0000" + sub, tlv(1, "000a0000", sub)} {
		if o := runWith(in, "decode", "--as", "ping-fec", "--json"); len(linesOf(o)) != 1 || !strings.Contains(o.Errs, "type 10 has length 14, not 0") {
			t.Errorf("a stack with a bad sub-TLV: %+v", o)
		}
	}
}
