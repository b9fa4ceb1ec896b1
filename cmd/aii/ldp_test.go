package main

import (
	"encoding/hex"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/aii/aii/cmd/aii/internal/value"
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
		msg(0x0400, tlv(0x0100, "02000120c0000201"), tlv(0x0200, "00")), // a prefix FEC, whose label the command does not check
		msg(0x0402, tlv(0x0100, "0502020001")),
		msg(0x0400, tlv(0x0100, "06 81000500")),
		msg(0xbe00, "ff"),
		withdraw,
	) + pdu(withdraw)
	wantOutput(t, runWith(line, "decode", "--json"), withdrawJSON+withdrawJSON)
}

func TestFlagsAndSpareBitsOfAMessage(t *testing.T) {
	o := runWith(pdu(msg(0x8400, tlv(0xc100, vpls), tlv(0x0200, "fff00010"), tlv(0x0300, "c0000008 00000000 0000"))), "decode", "--json")
	if !strings.Contains(o.Out, `"fatal":true,"forward":true,"label":16,"status":8}`) || !strings.Contains(o.Errs, "has over 20 bits") {
		t.Errorf("%+v, want label 16, status 8 and a word on the label", o)
	}
}

func TestFlushFromSender(t *testing.T) {
	line := pdu(msg(0x0301, tlv(0x0100, "800005040000000000000064"), "8404 0000 c406 0001 40"))
	text, json := runWith(line, "decode"), runWith(line, "decode", "--json")
	if !strings.Contains(text.Out, "macs=from-sender") || strings.Contains(text.Out, "flushes all") {
		t.Errorf("got %+v", text)
	}
	if !strings.Contains(json.Out, `"macs":[],"flush_from_sender":true,"other_tlvs"`) {
		t.Errorf("got %+v", json)
	}
	wantOutput(t, runWith(json.Out, "encode"), "800005040000000000000064\n")
}

func TestBadMessageDoesNotHideTheNext(t *testing.T) {
	fec := tlv(0x0100, "81000500")
	for bad, cause := range map[string]string{
		msg(0x0400, "0100"):                                  "TLV length at offset 18: the TLV runs 2 octets past the message",
		msg(0x0400, fec, "0200000500000010"):                 "TLV length at offset 26",
		msg(0x0400, tlv(0x0100)):                             "FEC TLV at offset 18: it has no element",
		msg(0x0400, tlv(0x0100, "81000506"), tlv(0, "0000")): "FEC 129 element at offset 22: it runs past its TLV",
		msg(0x0400, fec, tlv(0x0200, "000010")):              "label TLV at offset 26: its length is 3, not 4",
		msg(0x0400, fec, tlv(0x096b, "0100")):                "interface parameter at offset 30: length 0",
	} {
		wantFailure(t, runWith(pdu(bad, withdraw), "decode", "--json"), exitBadInput, withdrawJSON, "line 1: "+cause)
	}
	wantFailure(t, runWith(pdu("04000003000000")+pdu(withdraw), "decode", "--json"), exitBadInput, withdrawJSON, "message length at offset 10: 3 leaves no room")
	wantFailure(t, runWith(pdu(withdraw)+"0002", "decode", "--json"), exitBadInput, withdrawJSON, "LDP PDU at offset 27: its version is 2")
	wantFailure(t, runWith(tlv(1, "c000020100"), "decode"), exitBadInput, "", "at least 6")
}

func TestElementsThatShareATLVAreShownAndReported(t *testing.T) {
	const line = `{"type":"fec129","control_word":false,"pw_type":"%s","group_wildcard":true,"agi":"null","saii":"null","taii":"null",` +
		`"message":"Label Withdraw","message_id":1,"ldp_id":"192.0.2.1:0","pw_group_id":4294967295}` + "\n"
	for before, cause := range map[string]string{"": "the element must stand alone", "02000111c00002 0502020001 01": "follows another"} {
		o := runWith(pdu(msg(0x0402, tlv(0x0100, before, "81000500 81000700"), tlv(0x096c, "ffffffff"))), "decode", "--json")
		wantFailure(t, o, exitBadInput, fmt.Sprintf(line+line, "ethernet", "ppp"), cause)
	}
}

func TestEmptyParametersKeepTheirKey(t *testing.T) {
	if o := runWith(pdu(msg(0x0401, tlv(0x0100, vpls), tlv(0x096b))), "decode", "--json"); !strings.HasSuffix(o.Out, `"interface_params":""}`+"\n") {
		t.Errorf("%+v", o)
	}
}

func TestCompleteMessagesOfATruncatedPDUAreShown(t *testing.T) {
	complete := pdu(withdraw, withdraw)
	wantFailure(t, runWith(complete[:len(complete)-2], "decode", "--json"), exitBadInput, withdrawJSON, "LDP PDU at offset 0: its length is 40, but only 39 remain")
}

func TestEveryCutOfAPDU(t *testing.T) {
	for n := 2; n < len(mapping); n += 2 {
		wantFailure(t, runWith(mapping[:n]+"\n"+pdu(withdraw), "decode", "--json"), exitBadInput, withdrawJSON, "cut by a TCP segment boundary")
	}
}

func isPlainText(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r != '\n' && (r < ' ' || r > '~') })
}

// FuzzDecode decodes arbitrary octets in each format, most often as PDUs.
func FuzzDecode(f *testing.F) {
	seeds := []string{mapping + keepAlive, multiSegment(f), pdu(withdraw, msg(0x0400, tlv(0x0100, "02000118c00002 800005080000000000000064 03041b07")))}
	for name, column := range map[string]int{"wire.tsv": 1, "reject.tsv": 1, "tlvs.tsv": 1, "peers.tsv": 2} {
		for _, row := range vectors(f, name) {
			seeds = append(seeds, row[column])
		}
	}
	for _, seed := range seeds {
		for i, format := range value.Formats {
			if o := runWith(seed, "decode", "--as", format.Name); o.Exit == 0 && format != value.AGI {
				f.Add(unhex(seed), uint8(i))
			}
		}
	}
	f.Fuzz(func(t *testing.T, b []byte, choice uint8) {
		text, format := hex.EncodeToString(b), value.Formats[int(choice)%len(value.Formats)]
		args := []string{"decode", "--as", format.Name, "--all", fmt.Sprint("--add-path=", choice >= 128)}
		table, json := runWith(text, args...), runWith(text, append(args, "--json")...)
		wantConsistent(t, table)
		wantConsistent(t, json)
		if table.Exit != json.Exit || table.Exit != 0 && table.Errs != json.Errs {
			t.Fatalf("as %s: %+v and %+v", format.Name, table, json)
		}
		hasMore := format.New == nil || format == value.PingFEC // the format has octets besides its values
		if got := octetsColumn(table.Out); !hasMore && table.Exit == 0 && got != text {
			t.Fatalf("as %s, the table does not have each octet once:\n%s", format.Name, table.Out)
		}
		back := runWith(json.Out, "encode")
		if back.Exit != 0 {
			t.Fatalf("as %s: %s: %+v", format.Name, json.Out, back)
		}
		for i, element := range strings.Fields(back.Out) {
			line := strings.Split(json.Out, "\n")[i]
			if !losesSpareBits.MatchString(line) && !strings.Contains(text, element) {
				t.Fatalf("as %s: encode gives %s, which is not in the input", format.Name, element)
			}
		}
	})
}

var losesSpareBits = regexp.MustCompile(`^{"type":"(typed-wildcard|mspw-nlri|ping-fec|notification)"`)
