package main

import "regexp"

// tcpdump and Wireshark dump whole packets, so their headers must be stepped over.

// packetSummary matches the line that tcpdump prints above each dump.
var packetSummary = regexp.MustCompile(`^\d\d:\d\d:\d\d\.\d+ .* > `)

// ldpPayload returns where the payload is, if b is an IP packet or an Ethernet
// frame with TCP to or from LDP's port.
func ldpPayload(b []byte) (from, to int, ok bool) {
	const vlan, ipv4, ipv6 = 0x8100, 0x0800, 0x86dd
	at := 12 // of the EtherType
	for at+2 <= len(b) && be.Uint16(b[at:]) == vlan {
		at += 4
	}
	if at+2 <= len(b) && (be.Uint16(b[at:]) == ipv4 || be.Uint16(b[at:]) == ipv6) {
		if from, to, ok = ldpInIP(b[at+2:]); ok {
			return at + 2 + from, at + 2 + to, true
		}
	}
	return ldpInIP(b)
}

func ldpInIP(b []byte) (from, to int, ok bool) {
	const tcp, ldpPort, leastHeader = 6, 646, 20
	switch {
	case len(b) < 2*leastHeader:
		return 0, 0, false
	case b[0]>>4 == 4 && b[9] == tcp:
		from, to = 4*int(b[0]&0xf), int(be.Uint16(b[2:]))
	case b[0]>>4 == 6 && b[6] == tcp:
		from, to = 40, 40+int(be.Uint16(b[4:]))
	}
	// A frame may be padded past the packet, and a capture cut before its end.
	if to = min(to, len(b)); from < leastHeader || from+leastHeader > to {
		return 0, 0, false
	}
	segment := b[from:to]
	header := 4 * int(segment[12]>>4)
	isLDP := be.Uint16(segment) == ldpPort || be.Uint16(segment[2:]) == ldpPort
	return from + header, to, isLDP && leastHeader <= header && header <= len(segment)
}
