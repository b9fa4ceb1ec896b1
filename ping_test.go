package aii_test

import (
	"strings"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/contract"
	"github.com/aii/aii/internal/test/ref"
	"github.com/aii/aii/internal/test/sample"
)

func TestPingIgnoresWhatItLacks(t *testing.T) {
	for row, text := range map[string]string{"ping-10": "fec128 ethernet cw group=7 id=100 mtu=1500", "ping-11": "fec129 ethernet cw " + type2Ends} {
		check.Octets(t, aii.PingFEC{Sender: ip("192.0.2.1"), Remote: ip("192.0.2.2"), FEC: sample.FEC(text)}, vector(t, row))
		var back aii.PingFEC
		check.NoError(t, back.UnmarshalBinary(check.Unhex(vector(t, row))))
		check.Equal(t, "the key", back.FEC.Key(), sample.FEC(text).Key())
	}
	check.Octets(t, aii.StaticPW{AGI: aii.MustParseAGI("null:3")}, "00170020"+strings.Repeat("00", 32))
}

// The test compares the decoders with the reference for every length of the pseudowire
// sub-TLVs and their neighbouring types.
func TestEveryPingLength(t *testing.T) {
	for typ := 8; typ <= 26; typ++ {
		for length := range 300 {
			in := ref.Join(ref.Frame(typ, make([]byte, length)), make([]byte, 3))
			if length >= 40 { // a TAII that fills an IPv6 FEC 129, up to what one can hold
				in[4+39] = byte(length - 40)
			}
			contract.WireTypes["PingFEC"].Unmarshal(t, in)
			contract.WireTypes["StaticPW"].Unmarshal(t, in)
		}
	}
}
