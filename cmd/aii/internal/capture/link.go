package capture

import "errors"

// linkType is a number of tcpdump.org's list of link-layer header types.
type linkType uint16

const (
	linkNull       linkType = 0
	linkEthernet   linkType = 1
	linkPPP        linkType = 9
	linkOldRaw     linkType = 12
	linkOpenBSDRaw linkType = 14
	linkPPPSerial  linkType = 50
	linkRaw        linkType = 101
	linkCiscoHDLC  linkType = 104
	linkFrameRelay linkType = 107
	linkLoop       linkType = 108
	linkCooked     linkType = 113
	linkMPLS       linkType = 219
	linkIPv4       linkType = 228
	linkIPv6       linkType = 229
	linkCooked2    linkType = 276
)

// Why a frame has no packet of ours.
var (
	errLinkType = errors.New("unknown link type")
	errShort    = errors.New("the frame ends inside its headers")
	errOther    = errors.New("other traffic")
	errOtherIP  = errors.New("other traffic, in a whole IP packet")
)

// Each function here takes a frame b, and the place of one header in it.

// unwrap finds the LDP, BGP or LSP ping packet in a frame.
func unwrap(link linkType, b []byte) (packet, error) {
	switch link {
	case linkEthernet:
		return etherType(b, 12, 14)
	case linkCooked:
		return etherType(b, 14, 16)
	case linkCooked2:
		return etherType(b, 0, 20)
	case linkCiscoHDLC:
		return etherType(b, 2, 4)
	case linkPPP, linkPPPSerial:
		return ppp(b)
	case linkFrameRelay:
		return frameRelay(b)
	case linkNull, linkLoop: // an address family, whose number and byte order vary by system
		return ip(b, 4)
	case linkRaw, linkOldRaw, linkOpenBSDRaw, linkIPv4, linkIPv6:
		return ip(b, 0)
	case linkMPLS:
		return mpls(b, 0)
	}
	return packet{}, errLinkType
}

// etherType follows the type at b[typeAt] to what starts at b[at].
func etherType(b []byte, typeAt, at int) (packet, error) {
	for ; at <= len(b); typeAt, at = at+2, at+4 {
		switch be.Uint16(b[typeAt:]) {
		case 0x8100, 0x88a8, 0x9100: // a VLAN tag, and then another type
		case 0x0800, 0x86dd:
			return ip(b, at)
		case 0x8847, 0x8848:
			return mpls(b, at)
		default:
			return packet{}, errOther
		}
	}
	return packet{}, errShort
}

func ppp(b []byte) (packet, error) {
	if len(b) < 4 {
		return packet{}, errShort
	}
	at := 0
	switch be.Uint16(b) {
	case 0x0f00, 0x8f00: // Cisco HDLC, which shares a link type with PPP
		return etherType(b, 2, 4)
	case 0xff03: // address and control, which may be left out
		at = 2
	}
	protocol, end := be.Uint16(b[at:]), at+2
	if b[at]&1 != 0 { // compressed to one octet
		protocol, end = uint16(b[at]), at+1
	}
	switch protocol {
	case 0x0021, 0x0057:
		return ip(b, end)
	case 0x0281, 0x0283:
		return mpls(b, end)
	}
	return packet{}, errOther
}

// frameRelay reads RFC 2427's encapsulation, and Cisco's, which is an EtherType.
func frameRelay(b []byte) (packet, error) {
	const control, snap = 0x03, 0x80
	at := 2
	for at < 4 && at <= len(b) && b[at-1]&1 == 0 { // the address ends with an odd octet
		at++
	}
	switch {
	case at+3 > len(b):
		return packet{}, errShort
	case b[at] != control:
		return etherType(b, at, at+2)
	case b[at+1] == 0xcc, b[at+1] == 0x8e:
		return ip(b, at+2)
	case b[at+1] == 0 && b[at+2] == snap:
		return etherType(b, at+6, at+8)
	}
	return packet{}, errOther
}

// mpls goes by the first four bits after the labels, as nothing says what they carry.
func mpls(b []byte, at int) (packet, error) {
	for bottom := false; !bottom; at += 4 {
		if at+8 > len(b) {
			return packet{}, errShort
		}
		bottom = b[at+2]&1 != 0
	}
	if b[at]>>4 != 1 {
		return ip(b, at)
	}
	switch be.Uint16(b[at+2:]) { // an associated channel (RFC 4385 5)
	case 0x0021, 0x0057:
		return ip(b, at+4)
	case 0x0025: // a ping without IP (RFC 6426 3.3)
		return packet{protocol: Ping, data: b[at+4:], at: at + 4, unsized: true}, nil
	}
	return packet{}, errOther
}
