package value

import (
	"net/netip"
	"time"

	"github.com/aii/aii/internal/ldp"
)

// Hello holds what an LDP hello says about its sender (RFC 5036 3.5.2).
type Hello struct {
	LSRID     netip.Addr
	Transport netip.Addr // zero if the hello's source is the transport address
}

// ReadHello decodes the UDP payload b, and reports whether it is a hello.
func ReadHello(b []byte) (h Hello, ok bool) {
	const hello, ipv4Transport, ipv6Transport = 0x0100, 0x0401, 0x0403
	message := frameAt(b, ldp.PDUHeaderSize)
	if frameAt(b, 0).Code != ldp.Version || message.Code&0x7fff != hello || message.End > len(b) {
		return h, false
	}
	h.LSRID = netip.AddrFrom4([4]byte(b[FrameHeaderSize:]))
	for tlv := range TLVs(b[:message.End], message.At) {
		if tlv.TLVType() == ipv4Transport || tlv.TLVType() == ipv6Transport {
			h.Transport, _ = netip.AddrFromSlice(b[tlv.Body():tlv.End])
		}
	}
	return h, true
}

// ReadInitialization reports whether the complete message b is an Initialization. It also returns the
// keepalive time that the message proposes, or 0 if there is none (RFC 5036 3.5.3).
func ReadInitialization(b []byte) (keepAlive time.Duration, ok bool) {
	const initialization, sessionParameters = 0x0200, 0x0500
	if frameAt(b, 0).Code&0x7fff != initialization {
		return 0, false
	}
	for tlv := range TLVs(b, 0) {
		if tlv.TLVType() == sessionParameters && tlv.End >= tlv.Body()+4 {
			return time.Duration(be.Uint16(b[tlv.Body()+2:])) * time.Second, true
		}
	}
	return 0, true
}

// IsKeepAlive reports whether the complete message b is a KeepAlive (RFC 5036 3.5.4).
func IsKeepAlive(b []byte) bool {
	const keepAlive = 0x0201
	return frameAt(b, 0).Code&0x7fff == keepAlive
}
