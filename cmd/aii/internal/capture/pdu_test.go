package capture

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
)

func TestWhatIsTakenForAPDU(t *testing.T) {
	check := func(octets string, want int) {
		t.Helper()
		b, _ := hex.DecodeString(strings.ReplaceAll(octets, " ", ""))
		if got := likelyPDUSize(LDP, b, false); got != want {
			t.Errorf("%s: %d, want %d", octets, got, want)
		}
	}
	// The edges of the ranges in IANA's registry of message types, and their neighbours.
	for _, typ := range []int{0x0001, 0x0100, 0x0200, 0x0202, 0x0300, 0x0301, 0x0400, 0x0404, 0x0700, 0x0703, 0x3e00, 0x3fff, 0x8400} {
		check(fmt.Sprintf("0001000e c0000201 0000 %04x 0004 00000001", typ), 18)
	}
	for _, typ := range []int{0x0000, 0x0002, 0x0101, 0x01ff, 0x0203, 0x0302, 0x03ff, 0x0405, 0x06ff, 0x0704, 0x3dff, 0x4000} {
		check(fmt.Sprintf("0001000e c0000201 0000 %04x 0004 00000001", typ), noPDU)
	}
	check("0001000e c0000201 0000 0201 00", needMore)
	check("0001000e c0000201 0000 0201 0003 00000001", noPDU)
	check("0001000e c0000201 0000 0201 0005 00000001", noPDU)
	check("00010016 c0000201 0000 0201 0004 00000001 0201 0005", noPDU)
	check("00010016 c0000201 0000 0201 0004 00000001", 26)
	check("00010016 c0000201 0007 0201 0004 00000001", noPDU) // another label space needs the whole PDU
}
