package aii_test

import (
	"bytes"
	"testing"

	"github.com/aii/aii"
)

// Every value of every length octet, with enough input after it, against the reference.
func TestEveryLength(t *testing.T) {
	for name, heads := range map[string][]string{
		"MSPWNLRI": {""}, "ADNLRI": {"", "00", "01"}, "TypedWildcard": {"0581"}, "PWidFEC": {"800005"}, "GIDFEC": {"810005"}, "InterfaceParams": {"03"},
	} {
		for _, head := range heads {
			for length := range 256 {
				for _, filler := range []byte{0x00, 0x02, 0xff} {
					wireTypes[name].unmarshal(t, join(unhex(head), []byte{byte(length)}, bytes.Repeat([]byte{filler}, 600)))
				}
			}
		}
	}
}

func TestMSPWNLRIUnencodable(t *testing.T) {
	for _, p := range append(aggregates("2:0:0/31 0:0:0/1 1:1:0/65 1:1:0/95 icc:USA:0/0 icc::0:0/0 short:1:0/0 long:1:0x00/0"), aii.Aggregate{}) {
		wantUnencodable(t, aii.MSPWNLRI{Aggregate: p}.AppendTo)
	}
	wantUnencodable(t, aii.MSPWNLRI{RD: aii.RD{7: 1}, Aggregate: circuit(0, 0)}.AppendTo)
}

func TestMSPWNLRICheckSource(t *testing.T) {
	allowed := aggregates("2:0/0 1:192.0.2.0/24")
	for _, p := range aggregates("1:192.0.2.0/24 1:192.0.2.1:5") {
		noError(t, aii.MSPWNLRI{Aggregate: p}.CheckSource(allowed...))
	}
	for _, p := range append(aggregates("1:192.0.2.0/23 0:0:0/0 3:192.0.2.0/24"), aii.Aggregate{}) {
		wantError(t, aii.MSPWNLRI{Aggregate: p}.CheckSource(allowed...), aii.ErrSource)
	}
}

func TestADNLRIAppendLegacy(t *testing.T) {
	n := aii.ADNLRI{RD: must(aii.ParseRD("65000:1")), PE: aii.Type1{ID: 0xc0000201}}
	checkAppend(t, func(b []byte) ([]byte, error) { return n.AppendLegacy(b), nil }, unhex("60 0000fde800000001 c0000201"))
}
