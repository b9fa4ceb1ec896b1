package properties_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/contract"
)

// Inputs that other implementations got wrong in releases.
func TestFaultsShippedElsewhere(t *testing.T) {
	type value interface {
		contract.Decoder
		fmt.Stringer
	}
	for _, c := range []struct {
		name  string
		into  value
		input string
		want  string // for each Decode: its size, then the value or the sentinel
	}{
		{"second NLRI", new(aii.ADNLRI), "000c0000fde800000001c0000201 000c0000fde800000001c0000202", "14 rd=65000:1 pe=192.0.2.1; 14 rd=65000:1 pe=192.0.2.2"},
		{"RFC 4761 first", new(aii.ADNLRI), "0011 0000fde800000003 000100010008000101 000c0000fde800000001c0000201", "19 ErrKind; 14 rd=65000:1 pe=192.0.2.1"},
		{"short NLRI", new(aii.ADNLRI), "00080000fde800000001", "10 ErrMalformed"},
		{"one-octet length", new(aii.ADNLRI), "60 0000fde800000001 c0000201 000c0000fde800000001c0000201", "13 rd=65000:1 pe=192.0.2.1; 14 rd=65000:1 pe=192.0.2.1"},
		{"bad MS-PW length first", new(aii.MSPWNLRI), "880000fde8000000030000fde8c000020100 00", "18 ErrMalformed; 1 rd=0:0 0:0.0.0.0:0/0"},
		{"typed wildcard", new(aii.TypedWildcard), "0581027fff", "5 typed-wildcard fec129 wildcard"},
		{"sub-TLV of length 0", new(aii.PWidFEC), "800005080000000000000064ff000000", "0 ErrMalformed"},
		{"group wildcard", new(aii.PWidFEC), "8000050000000007 02000004", "8 fec128 ethernet group=7 group-wildcard; 0 ErrUnknownFEC"},
		{"info length 2", new(aii.PWidFEC), "80000502000000070000", "0 ErrMalformed"},
	} {
		var got []string
		for input := check.Unhex(c.input); len(input) > 0; {
			n, err := c.into.Decode(input)
			outcome := c.into.String()
			if e, ok := err.(*aii.Error); ok {
				outcome = check.SentinelName(e.Err)
			}
			got, input = append(got, fmt.Sprint(n, " ", outcome)), input[n:]
			if n == 0 {
				break
			}
		}
		check.Equal(t, c.name, strings.Join(got, "; "), c.want)
	}
}

func TestEmptyInput(t *testing.T) {
	for name, w := range contract.WireTypes {
		_, _, err := w.Unmarshal(t, nil)
		if name == "InterfaceParams" {
			check.NoError(t, err) // an empty sequence is valid
		} else {
			check.Error(t, err, aii.ErrTruncated)
		}
	}
}
