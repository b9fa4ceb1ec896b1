package properties_test

import (
	"fmt"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/contract"
)

func TestErrorsSayWhereAndWhy(t *testing.T) {
	for _, c := range []struct{ typ, in, want string }{
		{"AII", "", "AII at offset 0: needs 2 octets, but the input ends after 0"},
		{"AGI", "0108 00", "AGI at offset 0: needs 10 octets, but the input ends after 3"},
		{"AII", "0101 00 00", "AII at offset 3: 1 octet left over after its end"},
		{"Type1", "0204 00000000", "AII type at offset 0: Type 1 has type 1, not 2"},
		{"Type2", "0200", "AII length at offset 1: Type 2 has length 12 (or 8 without an AC ID), not 0"},
		{"ShortPrefix", "010a 00 00000002 21 c0000200", "prefix length at offset 7: a Short Prefix has at most 32 bits, not 33"},
		{"Type3ICC", "0310 555341434d450000 c0000201 00000065",
			`operator ID at offset 2: "USACME\x00\x00" is not zero octets, then 2 capitals, then 1 to 6 letters or digits`},
		{"GIDFEC", "80", "FEC element type at offset 0: a FEC 129 element has type 0x81, not 0x80"},
		{"GIDFEC", "81 0005", "FEC 129 element at offset 0: needs 4 octets, but the input ends after 3"},
		{"GIDFEC", "81 0005 06 0000", "FEC 129 element at offset 0: needs 10 octets, but the input ends after 6"},
		{"GIDFEC", "81 0005 00 0000", "FEC 129 element at offset 4: 2 octets left over after its end"},
		{"GIDFEC", "81 0005 01 01 00", "AGI at offset 4: the element ends before its type and length"},
		{"GIDFEC", "81 0005 04 0000 0101", "SAII at offset 6: length 1 runs 1 octet past the element"},
		{"GIDFEC", "81 0005 04 0000 0000", "TAII at offset 8: the element ends before its type and length"},
		{"GIDFEC", "81 0005 16 0108000afde800000064 0104c0000201 0108c0000202 02000004", "TAII at offset 20: length 8 runs 4 octets past the element"},
		{"GIDFEC", "81 0005 0a 0000 0000 0000 010405dc", "FEC 129 element at offset 10: the PW info length covers 4 octets after the TAII"},
		{"PWidFEC", "80 0005 03 00000007 000000", "PW info length at offset 3: 3 is neither 0 nor enough for a PW ID"},
		{"PWidFEC", "80 0005 08 00000000 00000064 010805dc", "interface parameter at offset 12: length 8 runs 4 octets past the parameters"},
		{"PWidFEC", "80 0005 07 00000000 00000064 0c02 01 02", "interface parameter at offset 14: the parameters end before its length"},
		{"InterfaceParams", "010405dc 0c01", "interface parameter at offset 4: length 1 is less than its own ID and length take"},
		{"TypedWildcard", "05 02 02 0001", "FEC type at offset 1: 0x02 is not a pseudowire's, 0x80 or 0x81"},
		{"TypedWildcard", "05 81 03 000500", "typed wildcard length at offset 2: a PW type takes 2 octets, not 3"},
		{"SwitchingPoint", "896d 0000", "switching point at offset 0: it has no sub-TLV"},
		{"SwitchingPoint", "896d 0005 0700 010400", "switching point sub-TLV at offset 6: it runs past the TLV"},
		{"PingFEC", "000b 0010 c0000201 c0000202 0005 0000 0000 0301", "TAII at offset 18: length 1 runs 1 octet past the element"},
		{"PingFEC", "000b 000a c0000201 c0000202 0005 0000", "AGI at offset 14: the element ends before its type and length"},
		{"PingFEC", "0001 0005 c0000201 20000000", "sub-TLV type at offset 0: a ping FEC has type 9, 10, 11, 24 or 25, not 1"},
		{"MSPWNLRI", "08 00", "MS-PW NLRI length at offset 0: 8 bits is not 0, 96 to 128, or 160"},
		{"ADNLRI", "60 00", "auto-discovery NLRI at offset 0: needs 13 octets, but the input ends after 2"},
	} {
		_, _, err := contract.WireTypes[c.typ].Unmarshal(t, check.Unhex(c.in))
		check.Equal(t, "the error", fmt.Sprint(err), c.want)
	}
	check.Equal(t, "an error without a detail", (&aii.Error{Err: aii.ErrKind, Field: "AII", Offset: -1}).Error(), "AII: "+aii.ErrKind.Error())
}

func TestDraftLengthsAreExplained(t *testing.T) {
	check.Mention(t, check.ErrOf(check.Must(aii.New(1, make([]byte, 9))).ShortPrefix()), "length 10 (or 14 with an AC ID), not 9; the draft says 9")
	check.Mention(t, check.ErrOf(check.Must(aii.New(3, make([]byte, 14))).Type3ICC()), "length 16, not 14; the draft says 14")
}
