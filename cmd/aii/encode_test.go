package main

import (
	"strings"
	"testing"
)

// asFlags gives the --as flag for each type of vector that decode cannot recognise.
var asFlags = map[string]string{"AGI": "agi", "MSPWNLRI": "mspw-nlri", "ADNLRI": "ad-nlri"}

func TestVectorsThroughDecodeAndEncode(t *testing.T) {
	for _, row := range vectors(t, "wire.tsv") {
		args := []string{"decode", row[1]}
		if as, ok := asFlags[row[0]]; ok {
			args = append(args, "--as", as)
		}
		table := runWith("", args...)
		if title, _, _ := strings.Cut(table.Out, "\n"); title != row[2] || table.Exit != 0 {
			t.Errorf("%s: %+v, want the title %q", row[1], table, row[2])
		}
		if got := octetsColumn(table.Out); got != row[1] {
			t.Errorf("the table has the octets %s, want %s", got, row[1])
		}
		wantOutput(t, runWith(runWith("", append(args, "--json")...).Out, "encode"), row[1]+"\n")
	}
}

func octetsColumn(table string) (octets string) {
	for line := range strings.Lines(table) {
		if f := strings.Fields(line); len(f) > 1 && strings.Trim(f[0], "0123456789") == "" {
			octets += f[1]
		}
	}
	return octets
}

func TestEncode(t *testing.T) {
	wantOutput(t, runWith("", "encode", "--agi", "65000:100", "--saii", "192.0.2.1", "--taii", "192.0.2.2"), vpls+"\n")
	wantOutput(t, runWith("", "encode", "--saii=null", "--taii=null:1", "--cw", "--pw-type", "ppp"), "81800706000000000100\n")
	wantOutput(t, runWith("", "encode", "65000:192.0.2.1:100"), "020c0000fde8c000020100000064\n")
	wantOutput(t, runWith(runWith(mapping, "decode", "--json").Out, "encode"), vpls+"\n")
	legacy := "600000fde800000001c0000201"
	wantOutput(t, runWith(runWith(legacy, "decode", "--json", "--as", "ad-nlri").Out, "encode", "-"), legacy+"\n")
	wantOutput(t, runWith(`{"pw_type":"5","group_wildcard":true,"type":"fec129","message":""}`, "encode"), "81000500\n")

	wantFailure(t, runWith("", "encode", "65000:100"), exitBadInput, "", "argument 1: AC ID")
	wantFailure(t, runWith("", "encode", "--saii", "1", "--taii", "x"), exitBadInput, "", "--taii: AII")
	wantFailure(t, runWith("", "encode", "--saii", "1", "--taii", "raw:9:"+strings.Repeat("00", 250)), exitBadInput, "", "PW info length: 260")
}

func TestEncodeTakesWhatDecodePrints(t *testing.T) {
	again := func(want string, args ...string) {
		t.Helper()
		wantOutput(t, runWith(runWith("", append([]string{"decode", "--json", "--all"}, args...)...).Out, "encode"), want+"\n")
	}
	for _, name := range []string{"ping-9", "ping-10", "ping-24", "ping-11", "ping-11-padded", "ping-23"} {
		again(stack(t, name), "--as", "ping-fec", stack(t, name))
	}
	everything := pdu(msg(1, tlv(0x4300, "c0000008 00000007 0400"), tlv(0x896a, "00000020"), tlv(0x0200, "00000000"), tlv(0x0600, "00000001"), tlv(0x096b, "010405dc"),
		tlv(0x096c, "00000002"), tlv(0x8404, "0000005e0053"), stack(t, "er-l2pw"), tlv(0x896d, "0202ff1b"), tlv(0x8304, "aa")))
	for _, notification := range []string{peer(t, "unknown-fec"), peer(t, "bad-tlv-length"), everything} {
		again(notification, notification)
	}
	again("01", peer(t, "wildcard-release"))
	again("01", "01")
	again(vpls, multiSegment(t))
	again("800000fde8000000030000fde80a020002", "--add-path", peer(t, "bgp-mspw-addpath"))
	wantOutput(t, runWith(`{"type":"wildcard","fec_type":128,"pw_type":"5"}`, "encode"), "0580020005\n")
	wantOutput(t, runWith("", "encode", "fec129 ethernet agi=65000:100 saii=192.0.2.1 taii=192.0.2.2"), vpls+"\n")
	wantFailure(t, runWith("", "encode", "fec128 ethernet"), exitBadInput, "", "PW ID")
}

func TestEncodeRefusesWhatWouldBeLost(t *testing.T) {
	for line, cause := range map[string]string{
		`65000:192.0.2.1:100`:               "expected a JSON object",
		`null`:                              "expected a JSON object",
		`{"type":"aii","aii":"1"} {}`:       "not one whole JSON object: invalid character",
		`{"aii":"1"}`:                       `"type": unknown type ""`,
		`{"type":7}`:                        `"type": json`,
		`{"type":"ldp"}`:                    `"type": encode writes elements`,
		`{"type":"notification"}`:           `type notification needs the key "ldp_id"`,
		`{"type":"notification","pw_id":1}`: `"pw_id": unknown key`,
		`{"type":"notification","ldp_id":"192.0.2.1:0","macs":["00"]}`:     `"macs": "00" is no MAC`,
		`{"type":"ping-fec","remote":"2001:db8::1","fec":"fec128 5 id=1"}`: "ping FEC: it needs a sender",
		`{"type":"aii"}`:                                                  `type aii needs the key "aii"`,
		`{"type":"aii","aii":null}`:                                       `the key "aii" is repeated or null`,
		`{"type":"aii","aii":"1","AII":"2"}`:                              `the key "aii" is repeated`,
		`{"type":"aii","aii":"1","agi":"1:1"}`:                            `"agi": unknown key`,
		`{"type":"aii","aii":"\u001b[2J"}`:                                `"aii": AII: expected`,
		`{"type":"aii","aii":"1","legacy":true}`:                          `"legacy" is only`,
		`{"type":"fec129","pw_type":"5","saii":"1"}`:                      `type fec129 needs the key "taii"`,
		`{"type":"fec129","group_wildcard":true}`:                         `type fec129 needs the key "pw_type"`,
		`{"type":"fec129","pw_type":"5","saii":"1","taii":"1","cw":1}`:    `"cw": json: unknown field`,
		`{"type":"fec128","pw_type":"5","pw_id":4294967296}`:              `"pw_id": json`,
		`{"type":"fec128","pw_type":"5","pw_id":1,"group_wildcard":true}`: "FEC 128 element: a group wildcard cannot",
	} {
		wantFailure(t, runWith("\n"+line+"\n"+`{"type":"agi","agi":"null"}`, "encode"), exitBadInput, "0000\n", "line 2: "+cause)
	}
}
