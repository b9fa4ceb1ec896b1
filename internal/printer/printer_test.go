package printer_test

import (
	"fmt"
	"net/netip"
	"testing"

	"github.com/aii/aii/internal/printer"
	"pgregory.net/rapid"
)

func TestAgainstFmt(t *testing.T) {
	edges := rapid.SampledFrom([]uint32{0, 9, 10, 99, 100, 999, 1000, 1001, 999_999, 1_000_000, 1_000_000_000, 1<<32 - 1})
	rapid.Check(t, func(t *rapid.T) {
		v := rapid.OneOf(edges, rapid.Uint32()).Draw(t, "v")
		octets := [4]byte{byte(v >> 24), byte(v >> 16), byte(v >> 8), byte(v)}
		b := printer.Decimal([]byte("kept "), v)
		b = printer.Number(b, " id=", v)
		b = printer.Quad(append(b, ' '), v)
		b = printer.Hex16(append(b, ' '), uint16(v))
		b = printer.Hex(append(b, ' '), octets[:])
		b = printer.Hex(append(b, ' '), string(octets[:1]))
		want := fmt.Sprintf("kept %d id=%d %v 0x%04x %08x %02x", v, v, netip.AddrFrom4(octets), uint16(v), v, v>>24)
		if string(b) != want {
			t.Fatalf("got %s, want %s", b, want)
		}
	})
}
