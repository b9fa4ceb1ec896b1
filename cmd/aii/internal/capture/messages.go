package capture

import "github.com/aii/aii/internal/ldp"

// This file finds LDP messages where no PDU's header says that they start.

const (
	maxFirstTLVs = 64 // bounds the work for each octet

	notification = 0x0001

	tlvReturnedPDU     = 0x0302
	tlvReturnedMessage = 0x0303
)

// frameEnd returns where the message or TLV at b[at] ends. Its header is in b.
func frameEnd(b []byte, at int) int { return at + ldpFrame + int(be.Uint16(b[at+2:])) }

// findMessages returns where the whole messages are in b, the tail of a PDU. With none,
// both results are len(b). Unless isExact, b may end inside a message or the next PDU's header.
//
// The first must be sound down to its TLVs, and the lengths must lead from it to the end of b.
func findMessages(b []byte, isExact bool) (from, to int) {
	leadsNowhere := map[int]bool{}
	for from < len(b) {
		if isReturned(b, from) {
			from = frameEnd(b, from)
			continue
		}
		if isSoundMessage(b[from:]) {
			if to, ok := followMessages(b, from, isExact, leadsNowhere); ok {
				return from, to
			}
		}
		from++
	}
	return len(b), len(b)
}

// followMessages notes each place that it visits, so that none is followed twice.
func followMessages(b []byte, at int, isExact bool, visited map[int]bool) (end int, ok bool) {
	for !visited[at] {
		visited[at] = true
		if at+ldpFrame > len(b) {
			return at, at == len(b) || !isExact
		}
		if frameEnd(b, at) > len(b) {
			return at, !isExact && (mayBeMessage(b[at:]) || be.Uint16(b[at:]) == ldp.Version)
		}
		if !mayBeMessage(b[at:]) {
			break
		}
		at = frameEnd(b, at)
	}
	return 0, false
}

// mayBeMessage goes by the header that starts b. A PDU starts as a Notification does, but has no status next.
func mayBeMessage(b []byte) bool {
	t := be.Uint16(b)
	if t == notification && len(b) >= ldp.MessageHeaderSize+2 && be.Uint16(b[ldp.MessageHeaderSize:])&0x3fff != ldp.StatusTLV {
		return false
	}
	mayBeIgnored := t&0x8000 != 0
	return (isLDPMessage(t) || mayBeIgnored) && frameEnd(b, 0) >= ldp.MessageHeaderSize
}

// isSoundMessage reports whether b starts with a Notification, an address message
// or a label message that has its mandatory TLV, and that its TLVs fill exactly.
func isSoundMessage(b []byte) bool {
	if len(b) < ldp.MessageHeaderSize+ldpFrame || frameEnd(b, 0) > len(b) {
		return false
	}
	t := be.Uint16(b)
	isAboutFEC := t == 0x0301 || 0x0400 <= t && t <= 0x0404
	isAboutAddresses := t == 0x0300 || t == 0x0301
	if t != notification && !isAboutFEC && !isAboutAddresses {
		return false
	}
	b = b[:frameEnd(b, 0)]
	at, hasMandatory := ldp.MessageHeaderSize, false
	for n := 0; at+ldpFrame <= len(b) && frameEnd(b, at) <= len(b) && n < maxFirstTLVs; n++ {
		code, value := be.Uint16(b[at:]), b[at+ldpFrame:frameEnd(b, at)]
		switch code & 0x3fff {
		case ldp.FECTLV:
			hasMandatory = hasMandatory || isAboutFEC && isFEC(value)
		case ldp.AddressListTLV:
			hasMandatory = hasMandatory || isAboutAddresses && isAddressList(value)
		case ldp.StatusTLV:
			hasMandatory = hasMandatory || t == notification && len(value) == 10
		}
		if code < ldp.FECTLV { // no TLV has such a type, but zeros and small numbers are common
			return false
		}
		at = frameEnd(b, at)
	}
	return hasMandatory && at == len(b)
}

// isFEC reports whether a FEC TLV's value starts with an element of an assigned
// type, and whether one that can be about a pseudowire fills it.
func isFEC(b []byte) bool {
	if len(b) < 4 {
		return string(b) == "\x01"
	}
	switch b[0] {
	case 0x05:
		return len(b) == 3+int(b[2])
	case 0x80:
		return len(b) == 8+int(b[3])
	case 0x81:
		return len(b) == 4+int(b[3])
	case 0x02, 0x03, 0x06, 0x07, 0x08, 0x09, 0x0a: // each has an address family next
		return b[1] == 0 && b[2] != 0
	}
	return 0x82 <= b[0] && b[0] <= 0x84
}

func isAddressList(b []byte) bool {
	return len(b) >= 2 && (be.Uint16(b) == 1 && len(b)%4 == 2 || be.Uint16(b) == 2 && len(b)%16 == 2)
}

// isReturned reports whether what starts at b[at] is the PDU or message that a Notification quotes (RFC 5036 3.5.1).
func isReturned(b []byte, at int) bool {
	if at < ldpFrame || at+ldpFrame > len(b) {
		return false
	}
	switch be.Uint16(b[at-ldpFrame:]) & 0x3fff {
	case tlvReturnedPDU:
		end := frameEnd(b, at)
		return frameEnd(b, at-ldpFrame) == end && be.Uint16(b[at:]) == ldp.Version && end <= len(b)
	case tlvReturnedMessage:
		return frameEnd(b, at-ldpFrame) == frameEnd(b, at) && isSoundMessage(b[at:])
	}
	return false
}
