package aii

import (
	"net/netip"
	"strconv"
)

func addrOf(v uint32) netip.Addr {
	var b [4]byte
	be.PutUint32(b[:], v)
	return netip.AddrFrom4(b)
}

// ipv4Of also takes an IPv4-mapped address, which is what a net.IP converts to.
func ipv4Of(field string, addr netip.Addr) (uint32, error) {
	if !addr.Unmap().Is4() {
		return 0, invalid(field, quote(addr.String())+" is not an IPv4 address")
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

// appendIPText quotes an address that has a zone, which may be any text.
func appendIPText(b []byte, addr netip.Addr) []byte {
	if addr.Zone() != "" {
		return strconv.AppendQuoteToASCII(b, addr.String())
	}
	return addr.AppendTo(b)
}

// keepBits clears all but the first n bits of v.
func keepBits(v uint32, n int) uint32 { return v &^ (^uint32(0) >> n) }

// ipv6 reads an IPv6 address (RFC 4291 2.2). netip.ParseAddr is not used
// because UnmarshalText would have to allocate a string for it.
func (s *scanner[T]) ipv6() (addr [16]byte) {
	n, gap := 0, -1 // the octets read, and how many of them came before "::"
	for n < len(addr) {
		if gap < 0 && s.word("::") {
			gap = n
			if !isHex(s.peek()) {
				break
			}
		} else if n > 0 && !s.skip(':') {
			break
		}
		from := s.pos
		group, digits := s.hexNumber(4)
		if s.peek() == '.' && n+4 <= len(addr) {
			s.pos = from
			be.PutUint32(addr[n:], s.address("prefix"))
			n += 4
			break
		}
		if digits == 0 {
			s.expected("prefix", "an IPv6 group")
		}
		be.PutUint16(addr[n:], uint16(group))
		n += 2
	}
	if (gap < 0) != (n == len(addr)) {
		s.fail("prefix", `an IPv6 address has eight groups, or fewer and "::"`)
	} else if gap >= 0 {
		zeros := len(addr) - n
		copy(addr[gap+zeros:], addr[gap:n])
		clear(addr[gap : gap+zeros])
	}
	return addr
}
