package value

import "net/netip"

// Hello is what an LDP hello says of its sender (RFC 5036 3.5.2).
type Hello struct {
	LSRID     netip.Addr
	Transport netip.Addr // zero if it is the hello's source
}

// ReadHello reports whether b, a UDP payload, is a hello.
func ReadHello(b []byte) (h Hello, ok bool) {
	const hello, ipv4Transport, ipv6Transport = 0x0100, 0x0401, 0x0403
	message := frameAt(b, pduHeader)
	if frameAt(b, 0).Code != ldpVersion || message.Code&0x7fff != hello || message.End > len(b) {
		return h, false
	}
	h.LSRID = netip.AddrFrom4([4]byte(b[FrameHeader:]))
	for tlv := range TLVs(b[:message.End], message.At) {
		if tlv.TLVType() == ipv4Transport || tlv.TLVType() == ipv6Transport {
			h.Transport, _ = netip.AddrFromSlice(b[tlv.Body():tlv.End])
		}
	}
	return h, true
}
