package aii_test

import (
	"encoding/hex"
	"encoding/json"
	"flag"
	"strings"
	"testing"

	"github.com/aii/aii"
)

var spellings = []struct{ parser, in, want string }{
	{"Parse", "4294967295", "255.255.255.255"},
	{"Parse", "0", "0.0.0.0"},
	{"Parse", "65535.65535:255.255.255.255:4294967295", "4294967295:255.255.255.255:4294967295"},
	{"Parse", "1::2::3", "1:0.0.0.2:3"},
	{"Parse", "NULL:0", "null"},
	{"Parse", "null:255", "null:255"},
	{"Parse", "raw:7:", "null:7"},
	{"Parse", "raw:255:" + strings.Repeat("Af", 255), "raw:255:" + strings.Repeat("af", 255)},
	{"Parse", "raw:3:0000555361636d65c000020100000064", "raw:3:0000555361636d65c000020100000064"},
	{"Parse", "raw:1:000000000218c000020000000000", "raw:1:000000000218c000020000000000"},
	{"Parse", "short:1.0:3221225984/24:0", "short:65536:192.0.2.0/24"},
	{"Parse", "long:3:0X20010DB80000/32", "long:3:0x20010db8/32"},
	{"Parse", "long:3:::/0", "long:3:0x00/0"},
	{"Parse", "long:3:::ffff:192.0.2.1/128", "long:3:0x00000000000000000000ffffc0000201/128"},
	{"Parse", strings.Repeat(" ", 1023) + "1", "0.0.0.1"},
	{"ParseType2", "1.1::2", "65537:0.0.0.0:2"},
	{"ParseType2", "65000::192.0.2.1::100", "65000:192.0.2.1:100"},
	{"ParseType3ICC", "icc:fr7:1:2", "icc:FR7:0.0.0.1:2"},
	{"ParseOperatorID", "us::acme", "USACME"},
	{"ParseOperatorID", "ZA::09azAZ", "ZA09AZAZ"},
	{"ParseAGI", "65535:4294967295", "65535:4294967295"},
	{"ParseAGI", "65536l:65535", "65536:65535"},
	{"ParseAGI", "0.65535:1", "65535L:1"},
	{"ParseAGI", "0:1", "0:1"},
	{"ParseAGI", "0L:0", "0L:0"},
	{"ParseAGI", "0.0.0.0:0", "0.0.0.0:0"},
	{"ParseAGI", "RD:192.0.2.1:7", "rd:192.0.2.1:7"},
	{"ParseAGI", "rd:7L:7", "rd:7L:7"},
	{"ParseAGI", "raw:1:000a000000000000", "raw:1:000a000000000000"},
	{"ParseAGI", "raw:1:0003000000000001", "raw:1:0003000000000001"},
	{"ParseAGI", "raw:2:000afde800000064", "raw:2:000afde800000064"},
	{"ParseRD", "0x0000FDE800000064", "65000:100"},
	{"ParseRD", "0x0001c00002010064", "192.0.2.1:100"},
	{"ParseRD", "0x00020000fde80064", "65000L:100"},
	{"ParseRD", "0x0100fde800000064", "0x0100fde800000064"},
	{"ParseRD", "1.10:3", "65546:3"},
	{"ParseAggregate", "1.0:0/0", "65536:0.0.0.0:0/32"},
	{"ParseAggregate", "2:0:0/31", "2:0.0.0.0:0/31"},
	{"ParseAggregate", "1:2:4/94", "1:0.0.0.2:4/94"},
	{"ParseAggregate", "icc:usacme:192.0.2.0/24", "icc:USACME:192.0.2.0:0/88"},
	{"ParseAggregate", "icc:USACME:192.0.2.1:100", "icc:USACME:192.0.2.1:100/128"},
	{"ParseAggregate", "raw:2:0000fde8c0000201", "65000:192.0.2.1:0/96"},
	{"ParseAggregate", "long:3:2001:db8::/32", "long:3:0x20010db8/32"},
	{"InterfaceParams", " ", ""},
	{"InterfaceParams", "MTU=0 \t\r\n0XC=0302 0x17=", "mtu=0 0x0c=0302 0x17="},
	{"InterfaceParams", "0x01=05dc 0x01=05 0x02=05dc", "mtu=1500 0x01=05 0x02=05dc"},
	{"ParseAggregate", "65000:192.0.2.1", "65000:192.0.2.1:0/64"},
	{"ParseAggregate", "1.10:192.0.2.1", "65546:192.0.2.1:0/64"},
	{"ParseAggregate", "65000:100/32", "65000:0.0.0.100:0/64"},
	{"ParseAggregate", "icc:USACME:192.0.2.1", "icc:USACME:192.0.2.1:0/96"},
	{"Endpoint", "AGI=0:0 \t aii=raw:2:0000fde8c0000201", "agi=null aii=65000:192.0.2.1:0"},
	{"Endpoint", "agi=raw:9:" + strings.Repeat("ab", 255) + " aii=raw:9:" + strings.Repeat("cd", 255), "agi=raw:9:" + strings.Repeat("ab", 255) + " aii=raw:9:" + strings.Repeat("cd", 255)},
	{"ParseFEC", "FEC128 Ethernet VLAN  cw id=42 MTU=1500 0xc=0302", "fec128 ethernet-tagged-mode cw group=0 id=42 mtu=1500 0x0c=0302"},
	{"ParseFEC", "fec128 5 group=7 group-wildcard", "fec128 ethernet group=7 group-wildcard"},
	{"ParseFEC", "fec129 ether saii=100 taii=1:2:3", "fec129 ethernet agi=null saii=0.0.0.100 taii=1:0.0.0.2:3"},
	{"ParseFEC", "fec129 wildcard saii=long:1:192.0.2.1/32 taii=long:1:::/0", "fec129 wildcard agi=null saii=long:1:0xc0000201/32 taii=long:1:0x00/0"},
	{"ParseFEC", "typed_wildcard fec129 0x7fff", "typed-wildcard fec129 wildcard"},
	{"MessageType", "label_abort-request", "Label Abort Request"},
	{"MessageType", "0x301", "Address Withdraw"},
	{"MessageType", "513", "0x0201"},
	{"PWStatus", "0", "forwarding"},
	{"PWStatus", "Standby, not forwarding,0x100", "not-forwarding,standby,0x00000100"},
	{"PWStatus", "127", "not-forwarding,ac-receive-fault,ac-transmit-fault,psn-receive-fault,psn-transmit-fault,standby,switchover"},
	{"PWStatus", "0x80010000", "0x80010000"},
	{"PWType", "vlan", "ethernet-tagged-mode"},
	{"PWType", "Ethernet VLAN", "ethernet-tagged-mode"},
	{"PWType", "Eth Tagged", "ethernet-tagged-mode"},
	{"PWType", "tagged-ethernet", "ethernet-tagged-mode"},
	{"PWType", "ethernet-tagged", "ethernet-tagged-mode"},
	{"PWType", "ETHERNET_TAGGED MODE", "ethernet-tagged-mode"},
	{"PWType", "ether", "ethernet"},
	{"PWType", "raw-ethernet", "ethernet"},
	{"PWType", "Frame Relay", "frame-relay"},
	{"PWType", "atm aal5 vcc", "atm-aal5-vcc"},
	{"PWType", "5", "ethernet"},
	{"PWType", "0x4", "ethernet-tagged-mode"},
	{"PWType", "E1", "e1"},
	{"PWType", "32767", "wildcard"},
	{"PWType", "0x7FFF", "wildcard"},
	{"PWType", "0", "0x0000"},
	{"PWType", "32", "0x0020"},
	{"PWType", "4660", "0x1234"},
}

var misspellings = []struct{ parser, in, field, cause string }{
	{"Parse", "", "AII", "the text ends"},
	{"Parse", "fred", "AII", `found "fred"`},
	{"Parse", "ſhort:2:0.0.0.0/0", "AII", "expected"},
	{"Parse", "1:2:3:4", "AII", `expected the end but found ":4"`},
	{"Parse", "1:2:3 4", "AII", "expected the end"},
	{"Parse", "1:2:3\x00", "AII", `"\x00"`},
	{"Parse", "1:2:\x1b[31m", "AC ID", `"\x1b[31m"`},
	{"Parse", strings.Repeat(" ", 1024) + "1", "AII", "over 1024 bytes"},
	{"Parse", strings.Repeat("9", 500), "ID", `"...`},
	{"Parse", "18446744073709551617", "ID", "over 4294967295"},
	{"Parse", "01", "ID", "leading zero"},
	{"Parse", "1:192.0.02.1:3", "prefix", "leading zero"},
	{"Parse", "1:+2:3", "prefix", "sign"},
	{"Parse", "1:2:-3", "AC ID", "sign"},
	{"Parse", "1:1.2:3", "prefix", "four parts"},
	{"Parse", "1:1.2.3:3", "prefix", `expected "."`},
	{"Parse", "1:256.0.0.0:3", "prefix", "over 255"},
	{"Parse", "1:0.256.0.0:3", "prefix", "over 255"},
	{"Parse", "1:0.0.256.0:3", "prefix", "over 255"},
	{"Parse", "65536.1:2:3", "Global ID", "over 65535"},
	{"Parse", "192.0.2.1:2:3", "Global ID", "AS number"},
	{"Parse", "1::2", "prefix", "missing"},
	{"Parse", "::1", "AII", "expected"},
	{"Parse", "1::2:3", "AC ID", `expected "::"`},
	{"Parse", "1:2::3", "AC ID", "decimal"},
	{"Parse", "null:256", "type", "over 255"},
	{"Parse", "raw:256:00", "type", "over 255"},
	{"Parse", "raw:1", "value", `expected ":"`},
	{"Parse", "raw:1:abc", "value", "odd"},
	{"Parse", "raw:1:abgg", "AII", "expected the end"},
	{"Parse", "raw:1:" + strings.Repeat("00", 256), "value", "longer than 255"},
	{"Parse", "short:2:192.0.2.0", "prefix length", `expected "/"`},
	{"Parse", "short:2:192.0.2.128/24", "prefix", "beyond the length"},
	{"Parse", "long:3:0x/0", "prefix", "hex digits"},
	{"Parse", "long:3:0x21/7", "prefix", "beyond the length"},
	{"Parse", "long:3:0x20/9", "prefix length", "the 1 octet given"},
	{"Parse", "long:3:192.0.2.1/33", "prefix length", "the 4 octets given"},
	{"Parse", "long:3:2001:db8::/129", "prefix length", "the 16 octets given"},
	{"Parse", "long:3:7/32", "prefix", "IP address"},
	{"Parse", "long:3:0x" + strings.Repeat("00", 32) + "/256", "prefix", "all-zero /256"},
	{"Parse", "long:3:0x" + strings.Repeat("11", 32) + "/257", "prefix length", "over 256"},
	{"Parse", "long:3:0x" + strings.Repeat("11", 33) + "/256", "prefix", "longer than 32"},
	{"ParseType1", "1:2:3", "Type 1 AII", "expected the end"},
	{"ParseType2", "::", "AC ID", "decimal"},
	{"ParseType2", "1::192.0.2.1", "Type 2 AII", "expected the end"},
	{"ParseType3ICC", "USACME:1:2", "ICC AII", `"icc:"`},
	{"ParseShortPrefix", "2:0.0.0.0/0", "Short Prefix AII", `"short:"`},
	{"ParseLongPrefix", "3:0x00/0", "Long Prefix AII", `"long:"`},
	{"ParseOperatorID", "USACME123", "operator ID", "too long"},
	{"ParseOperatorID", "U1ACME", "operator ID", "2 letters"},
	{"ParseOperatorID", "USA::CME", "operator ID", "expected the end"},
	{"ParseOperatorID", "US::", "operator ID", "1 to 6"},
	{"ParseAGI", "65535:4294967296", "assigned number", "over 4294967295"},
	{"ParseAGI", "1L:65536", "assigned number", "over 65535"},
	{"ParseAGI", "4294967296:1", "administrator", "over 4294967295"},
	{"ParseRD", "0x00000000000001", "RD", "16 hex digits"},
	{"ParseRD", "rd:1:1", "administrator", "decimal"},
	{"ParseAggregate", "1:2:3/95", "prefix", "beyond the length"},
	{"ParseAggregate", "1:192.0.2.1/33", "prefix length", "over 32"},
	{"ParseAggregate", "icc:USACME:0:0/129", "prefix length", "over 128"},
	{"ParseAggregate", "icc:USACME:0:0/0", "prefix", "beyond the length"},
	{"ParseAggregate", "icc:USACMD:0:0/63", "prefix length", "64 to 128"},
	{"ParseAggregate", "icc::0:0/64", "prefix length", "an operator ID"},
	{"ParseAggregate", "192.0.2.1", "aggregate", "its kind is Type 1"},
	{"InterfaceParams", "mtu=65536", "MTU", "over 65535"},
	{"InterfaceParams", "mtu=1mtu=2", "interface parameter", "a space"},
	{"InterfaceParams", "12=00", "interface parameter", `"mtu=" or an ID`},
	{"InterfaceParams", "0x=00", "interface parameter", `"mtu=" or an ID`},
	{"InterfaceParams", "0x100=00", "interface parameter", `expected "="`},
	{"InterfaceParams", "0x0c=030", "interface parameter", "odd"},
	{"InterfaceParams", "0x0c=" + strings.Repeat("00", 254), "interface parameter", "longer than 253"},
	{"PWType", "32768", "PW type", "over 32767"},
	{"PWType", "0x8000", "PW type", "over 0x7fff"},
	{"PWType", "0x10005", "PW type", "over 0x7fff"},
	{"PWType", "0x", "PW type", "hex digits"},
	{"ParseAggregate", "65000:100", "prefix", `VPLS ID; for a PE, add "/32"`},
	{"ParseAggregate", "1.10:100", "prefix", `VPLS ID`},
	{"ParseAggregate", "65000:192.0.2.1x", "prefix length", `expected "/"`},
	{"ParseAggregate", "icc::192.0.2.1", "prefix length", "an operator ID"},
	{"Endpoint", "aii=1", "AGI", `"agi="`},
	{"Endpoint", "agi=null", "AII", `" aii="`},
	{"Endpoint", "agi=nullaii=1", "AII", `" aii="`},
	{"Endpoint", "agi=1 aii=1:2:3", "assigned number", `expected ":"`},
	{"Endpoint", "agi=null aii=1 x", "endpoint", "the end"},
	{"ParseFEC", "", "FEC element", `"fec128", "fec129"`},
	{"ParseFEC", "invalid FEC", "FEC element", `"fec128", "fec129"`},
	{"ParseFEC", "fec1285 id=1", "PW type", "a space"},
	{"ParseFEC", "fec128 id=1", "PW type", "unknown name"},
	{"ParseFEC", "fec128 5 group=7", "PW ID", `" id="`},
	{"ParseFEC", "fec128 5 id=1mtu=2", "FEC element", "the end"},
	{"ParseFEC", "fec128 5 id=1 cw", "interface parameter", `"mtu="`},
	{"ParseFEC", "fec128 5 id=1 0x03=" + strings.Repeat("61", 250), "FEC element", "PW info length: 256"},
	{"ParseFEC", "fec129 5 saii=1", "TAII", `" taii="`},
	{"ParseFEC", "fec129 5 saii=1:2 taii=1", "AC ID", `expected ":"`},
	{"ParseFEC", "fec129 5 group-wildcard saii=1", "FEC element", "the end"},
	{"ParseFEC", "typed-wildcard fec2 5", "FEC type", `" fec128"`},
	{"MessageType", "Hello", "message type", `"Label Mapping"`},
	{"MessageType", "0x10000", "message type", "over 0xffff"},
	{"PWStatus", "standby,", "PW status", "the text ends"},
	{"PWStatus", "forwarding,standby", "PW status", "the end"},
	{"PWStatus", "0x100000000", "PW status", "8 digits"},
	{"PWType", "eth", "PW type", `"ethernet" (raw, 5) or "ethernet-tagged-mode" (4)`},
	{"PWType", "ethernet raw", "PW type", "unknown name"},
	{"PWType", "ethernets", "PW type", "unknown name"},
	{"PWType", "", "PW type", "the text ends"},
}

func TestSpellings(t *testing.T) {
	for _, c := range spellings {
		got, err := textTypes[c.parser].read(t, c.in)
		noError(t, err)
		equal(t, c.parser+" "+c.in, got, c.want)
	}
}

func TestSyntaxErrorsNameTheCause(t *testing.T) {
	for _, c := range misspellings {
		t.Run(c.parser+" "+c.field, func(t *testing.T) {
			_, err := textTypes[c.parser].read(t, c.in)
			equal(t, "the field for "+c.in, wantError(t, err, aii.ErrSyntax).Field, c.field)
			wantMention(t, err, c.cause)
		})
	}
}

func TestMustParsePanics(t *testing.T) {
	for name, parse := range map[string]func(){
		"MustParse":          func() { aii.MustParse("?") },
		"MustParseAggregate": func() { aii.MustParseAggregate("?") },
		"MustParseAGI":       func() { aii.MustParseAGI("?") },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				err, _ := recover().(error)
				wantError(t, err, aii.ErrSyntax)
			}()
			parse()
		})
	}
}

func TestFlagsAndMapKeys(t *testing.T) {
	var a aii.AII
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.TextVar(&a, "taii", aii.AII{}, "")
	noError(t, flags.Parse([]string{"-taii", "1:2:3"}))
	equal(t, "JSON", string(must(json.Marshal(map[aii.AII]int{a: 7}))), `{"1:0.0.0.2:3":7}`)
}

// stored checks a document that users may have kept: it must never change.
func stored[V any](t *testing.T, v V, document string) {
	t.Helper()
	equal(t, "JSON", string(must(json.Marshal(v))), document)
	var back V
	noError(t, json.Unmarshal([]byte(document), &back))
	same(t, "the value read", back, v)
}

func TestStoredJSON(t *testing.T) {
	stored(t, aii.GIDFEC{ControlWord: true, PWType: 5, AGI: aii.MustParseAGI("65000:100"), SAII: wireAII("0104c0000201")},
		`{"control_word":true,"pw_type":"ethernet","group_wildcard":false,"agi":"65000:100","saii":"192.0.2.1","taii":"null"}`)
	stored(t, aii.PWidFEC{PWType: 4, GroupID: 7, PWID: 42, Params: params("010405dc 0c040302")},
		`{"control_word":false,"pw_type":"ethernet-tagged-mode","group_wildcard":false,"group_id":7,"pw_id":42,"params":"mtu=1500 0x0c=0302"}`)
	stored(t, aii.TypedWildcard{FECType: 0x81, PWType: 0x7fff}, `{"fec_type":129,"pw_type":"wildcard"}`)
	stored(t, aii.MSPWNLRI{RD: aii.RD{7: 3}, Aggregate: circuit(2, 64)}, `{"rd":"0:3","aggregate":"1:0.0.0.2:0/64"}`)
	stored(t, aii.ADNLRI{RD: aii.RD{7: 3}, PE: aii.Type1{ID: 1}}, `{"rd":"0:3","pe":"0.0.0.1"}`)
}

func TestHexAlphabet(t *testing.T) {
	for c := range 256 {
		digits := string([]byte{byte(c), '0', '0', byte(c), '0', '0'})
		want, wantErr := hex.DecodeString(digits)
		got, err := aii.Parse("raw:9:" + digits)
		equal(t, "accepted "+digits, err == nil, wantErr == nil)
		if err == nil {
			equal(t, "the value", string(got.Value()), string(want))
		}
	}
}
