package main

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
)

func tlv(code uint16, body ...string) string {
	octets := strings.ReplaceAll(strings.Join(body, ""), " ", "")
	return fmt.Sprintf("%04x%04x%s", code, len(octets)/2, octets)
}

func msg(code uint16, tlvs ...string) string { return tlv(code, "00000001", strings.Join(tlvs, "")) }
func pdu(messages ...string) string          { return tlv(1, "c00002010000", strings.Join(messages, "")) }

var (
	keepAlive = pdu(msg(0x0201))
	withdraw  = msg(0x0402, tlv(0x0100, "0581027fff"))
)

const withdrawJSON = `{"type":"typed-wildcard","fec_type":129,"pw_type":"wildcard","message":"Label Withdraw","message_id":1,"ldp_id":"192.0.2.1:0"}` + "\n"

func TestOtherMessagesAreSkipped(t *testing.T) {
	line := keepAlive + pdu(
		msg(0x0400, tlv(0x0100, "02000120c0000201"), tlv(0x0200, "00")), // a prefix, whose label is not ours to judge
		msg(0x0402, tlv(0x0100, "0502020001")),
		msg(0x0400, tlv(0x0100, "06 81000500")),
		msg(0xbe00, "ff"),
		withdraw,
	) + pdu(withdraw)
	wantOutput(t, runWith(line, "decode", "--json"), withdrawJSON+withdrawJSON)
}

func TestFlagsAndSpareBitsOfAMessage(t *testing.T) {
	o := runWith(pdu(msg(0x8400, tlv(0xc100, vpls), tlv(0x0200, "fff00010"), tlv(0x0300, "c0000008 00000000 0000"))), "decode", "--json")
	if !strings.Contains(o.Out, `"label":16,"status":8}`) {
		t.Errorf("%+v, want label 16 and status 8", o)
	}
}

func TestBadMessageDoesNotHideTheNext(t *testing.T) {
	fec := tlv(0x0100, "81000500")
	for bad, cause := range map[string]string{
		msg(0x0400, "0100"):                                          "TLV at offset 18: its header runs past the end of the message",
		msg(0x0400, "0100000581000500"):                              "TLV at offset 18: its length is 5, but only 4 remain of the message",
		msg(0x0400, tlv(0x0100)):                                     "FEC TLV at offset 18: it has no element",
		msg(0x0400, tlv(0x0100, "020001")):                           "FEC TLV at offset 25: it ends inside an element",
		msg(0x0400, tlv(0x0100, "81000506"), tlv(0, "0000")):         "FEC 129 element at offset 22: needs 10 octets",
		msg(0x0400, fec, tlv(0x0200, "000010")):                      "label TLV at offset 26: its length is 3, not 4",
		msg(0x0400, fec, tlv(0x096b, "0100")):                        "interface parameter at offset 30: length 0",
		msg(0x0400, fec, tlv(0x096b), tlv(0x096b)):                   "interface parameters TLV at offset 30: the message already has one",
		msg(0x0400, fec, strings.Repeat(tlv(0x0200, "00000010"), 2)): "label TLV at offset 34: the message already has one",
	} {
		wantFailure(t, runWith(pdu(bad, withdraw), "decode", "--json"), exitBadInput, withdrawJSON, "line 1: "+cause)
	}
	wantFailure(t, runWith(pdu("04000003000000")+pdu(withdraw), "decode", "--json"), exitBadInput, withdrawJSON, "message at offset 10: its length is 3, but it takes at least 4")
	wantFailure(t, runWith(pdu(withdraw)+"0002", "decode", "--json"), exitBadInput, withdrawJSON, "LDP PDU at offset 27: its version is 2")
	wantFailure(t, runWith(tlv(1, "c000020100"), "decode"), exitBadInput, "", "at least 6")
}

func TestEveryCutOfAPDU(t *testing.T) {
	for n := 2; n < len(mapping); n += 2 {
		wantFailure(t, runWith(mapping[:n]+"\n"+pdu(withdraw), "decode", "--json"), exitBadInput, withdrawJSON, "cut by a TCP segment boundary")
	}
}

// packets returns the payload in IPv4 with options, and in IPv6, with a TCP header of 32 octets.
func packets(ports, payload string) (v4, v6 string) {
	segment := ports + "00000001 00000001 8018ffff 00000000 0101080a 00000000 00000000" + payload
	size := 32 + len(payload)/2
	return fmt.Sprintf("4600%04x 00004000 ff060000 c0000201 c0000202 01010100", 24+size) + segment,
		fmt.Sprintf("60000000 %04x06ff", size) + strings.Repeat("20010db8", 8) + segment
}

const macs = "800000000001 020000000002 "

func TestWholePackets(t *testing.T) {
	for _, ports := range []string{"0286c000", "c0000286"} {
		v4, v6 := packets(ports, pdu(withdraw))
		for _, packet := range []string{v4, v6, macs + "0800" + v4 + "0000", macs + "81000001 86dd" + v6} {
			b, _ := plainHex(packet)
			dump := "12:00:00.000001 IP 192.0.2.1.646 > 192.0.2.2.49152: Flags [P.], length 27\n" + dumpStyles["tcpdump -X"].format(b)
			wantOutput(t, runWith(dump+dump, "decode", "--json"), withdrawJSON+withdrawJSON)
		}
		wantFailure(t, runWith(v4[:len(v4)-2], "decode"), exitBadInput, "", "LDP PDU at offset 56")
		wantFailure(t, runWith(v4, "decode", "--as", "aii"), exitBadInput, "", "AII at offset 2")
	}
	plain := "45000043 00004000 ff060000 c0000201 c0000202 0286c000 00000001 00000001 5018ffff 00000000"
	wantOutput(t, runWith(plain+pdu(withdraw), "decode", "--json"), withdrawJSON)
	ack, _ := packets("0286c000", "")
	wantOutput(t, runWith(ack, "decode", "--json"), "")
	bgp, _ := packets("00b3c000", pdu(withdraw))
	wantFailure(t, runWith(bgp, "decode"), exitBadInput, "", "read as an AII")
}

func isPlainText(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r != '\n' && (r < ' ' || r > '~') })
}

// FuzzDecode takes octets as every format, PDUs above all.
func FuzzDecode(f *testing.F) {
	v4, v6 := packets("0286c000", mapping)
	seeds := []string{v4, macs + "81000001 86dd" + v6, mapping + keepAlive, pdu(withdraw, msg(0x0400, tlv(0x0100, "02000118c00002 800005080000000000000064 03041b07")))}
	for _, row := range append(vectors(f, "wire.tsv"), vectors(f, "reject.tsv")...) {
		seeds = append(seeds, row[1])
	}
	for _, seed := range seeds {
		b, _ := plainHex(seed)
		f.Add(b)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		text := hex.EncodeToString(b)
		for _, format := range formats {
			table, json := runWith(text, "decode", "--as", format.name), runWith(text, "decode", "--as", format.name, "--json")
			if table.Errs != json.Errs || table.Exit != json.Exit || (table.Exit == 0) != (table.Errs == "") || !isPlainText(table.Out+table.Errs+json.Out) {
				t.Fatalf("as %s: %+v and %+v", format.name, table, json)
			}
			if format != ldpPDU && table.Exit == 0 && octetsColumn(table.Out) != text {
				t.Fatalf("as %s, the table does not have each octet once:\n%s", format.name, table.Out)
			}
			back := runWith(json.Out, "encode")
			if back.Exit != 0 {
				t.Fatalf("as %s: %s: %+v", format.name, json.Out, back)
			}
			for _, element := range strings.Fields(back.Out) {
				// A typed wildcard and an MS-PW NLRI lose their spare bits.
				if format != mspwNLRI && element[:2] != "05" && !strings.Contains(text, element) {
					t.Fatalf("as %s: encode gives %s, which is not in the input", format.name, element)
				}
			}
		}
	})
}
