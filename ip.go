package aii

import (
	"net/netip"
	"strconv"

	"github.com/aii/aii/internal/scan"
)

func addrOf(v uint32) netip.Addr {
	var b [4]byte
	be.PutUint32(b[:], v)
	return netip.AddrFrom4(b)
}

// ipv4Of returns an IPv4 address as a number. It also accepts an IPv4-mapped address,
// because a net.IP often converts to one.
func ipv4Of(field string, addr netip.Addr) (uint32, error) {
	if !addr.Unmap().Is4() {
		return 0, invalid(field, scan.Quote(addr.String())+" is not an IPv4 address")
	}
	b := addr.As4()
	return be.Uint32(b[:]), nil
}

const noZones = "an address with a zone cannot be sent"

// appendIP appends the 4 or 16 octets of a valid address.
func appendIP(b []byte, addr netip.Addr) []byte {
	octets := addr.As16()
	return append(b, octets[len(octets)-addr.BitLen()/8:]...)
}

// appendIPText appends the text form of addr. It quotes an address with a zone, because a
// zone can contain any characters.
func appendIPText(b []byte, addr netip.Addr) []byte {
	if addr.Zone() != "" {
		return strconv.AppendQuoteToASCII(b, addr.String())
	}
	return addr.AppendTo(b)
}

// keepBits clears all but the first n bits of v.
func keepBits(v uint32, n int) uint32 { return v &^ (^uint32(0) >> n) }
