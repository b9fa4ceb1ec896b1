package capture

import (
	"strings"

	"github.com/aii/aii/internal/ldp"
)

// What the two functions here return in the place of a size.
const (
	notYet = 0  // more octets are needed to tell
	noPDU  = -1 // none starts here
)

const (
	ldpFrame  = 4 // a version or type, and a length
	bgpHeader = 19
)

var bgpMarker = strings.Repeat("\xff", 16)

// pduSize returns the size of the LDP PDU or BGP message that starts b.
func pduSize(p Protocol, b []byte) int {
	switch {
	case len(b) < ldpFrame, p == BGP && len(b) < bgpHeader:
		return notYet
	case p == BGP && string(b[:16]) == bgpMarker && be.Uint16(b[16:]) >= bgpHeader:
		return int(be.Uint16(b[16:]))
	case p == LDP && be.Uint16(b) == ldp.Version && be.Uint16(b[2:]) >= ldp.PDUHeaderSize-ldpFrame:
		return ldpFrame + int(be.Uint16(b[2:]))
	}
	return noPDU
}

// likelyPDUSize is pduSize where nothing says that one starts, so it asks for
// more: an LDP Notification, for one, starts just as a PDU does. The first
// octets of a capture get the benefit of the doubt about their messages' lengths.
func likelyPDUSize(p Protocol, b []byte, isFirst bool) int {
	size := pduSize(p, b)
	switch {
	case size <= notYet:
		return size
	case p == BGP && b[16] != 0xff && 1 <= b[18] && b[18] <= 5:
		return size
	case p == BGP, size < ldp.PDUHeaderSize+ldp.MessageHeaderSize:
		return noPDU
	case len(b) < ldp.PDUHeaderSize+ldpFrame:
		return notYet
	}
	// Pseudowires use label space 0; any other must be proved by the whole PDU.
	isUsual := be.Uint16(b[8:]) == 0
	if !isLDPMessage(be.Uint16(b[ldp.PDUHeaderSize:])) || !isUsual && size > len(b) {
		return noPDU
	}
	isFollowedWell := size >= len(b) || pduSize(p, b[size:]) != noPDU
	if isUsual && isFirst && isFollowedWell || messagesFit(b, size) {
		return size
	}
	return noPDU
}

// isCutPDU judges a likely LDP PDU of which b is all that there will be.
func isCutPDU(b []byte, isFirst bool) bool {
	if !messagesFit(b, frameEnd(b, 0)) {
		return false
	}
	if isSoundMessage(b[ldp.PDUHeaderSize:]) {
		return true
	}
	if !isFirst {
		return false
	}
	from, to := findMessages(b, false)
	return from == to || from == frameEnd(b, ldp.PDUHeaderSize)
}

// opensSession reports whether b starts with an LDP Initialization or a BGP OPEN.
func opensSession(p Protocol, b []byte) bool {
	const initialization, sessionParameters, open = 0x0200, 0x0500, 1
	if pduSize(p, b) <= notYet {
		return false
	}
	if p == BGP {
		return b[bgpHeader-1] == open
	}
	const firstTLV = ldp.PDUHeaderSize + ldp.MessageHeaderSize
	if len(b) < firstTLV+2 {
		return false
	}
	return be.Uint16(b[ldp.PDUHeaderSize:]) == initialization && be.Uint16(b[firstTLV:]) == sessionParameters
}

func isLDPMessage(t uint16) bool {
	t &^= 0x8000
	switch {
	case t == 0x0001, t == 0x0100, 0x0200 <= t && t <= 0x0202, t == 0x0300, t == 0x0301, 0x0400 <= t && t <= 0x0404:
		return true
	case 0x0700 <= t && t <= 0x0703, 0x3e00 <= t && t <= 0x3fff: // ICCP; vendors' and experimental
		return true
	}
	return false
}

// messagesFit follows the messages of a PDU of this size, as far as b has them.
func messagesFit(b []byte, size int) bool {
	const enough = 512 // more than fit 4,096 octets
	at := ldp.PDUHeaderSize
	for n := 0; n < enough && at < size && at+ldpFrame <= len(b); n++ {
		if !mayBeMessage(b[at:]) {
			return false
		}
		at = frameEnd(b, at)
	}
	return at == size || at+ldp.MessageHeaderSize <= size
}
