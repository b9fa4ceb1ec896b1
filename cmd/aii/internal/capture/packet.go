package capture

import (
	"errors"
	"fmt"
	"net/netip"
)

const (
	protoTCP = 6
	protoUDP = 17

	flagSYN = 0x02
	flagRST = 0x04
	flagACK = 0x10
)

// packet is a TCP segment or a ping. Checksums are not looked at, as offloading spoils them.
type packet struct {
	Origin
	protocol Protocol
	data     []byte // the payload, as far as the frame has it
	at       int    // where that starts in the frame
	missing  int    // the octets of it that the frame lacks
	unsized  bool   // no header gives its size, so it runs to the frame's end
	fragment bool   // more of it is in later IP fragments

	seq, ack uint32
	flags    uint8
}

func (p *packet) isCut() bool { return p.missing > 0 || p.fragment }

func (p *packet) reportLoss(sink Sink) {
	if p.fragment {
		sink.Lost(p.Frame, errors.New("this is an IP fragment, and fragments are not joined"))
	} else if p.missing > 0 {
		sink.Lost(p.Frame, fmt.Errorf("the snap length is too short: the last %d octets of the packet are not in the capture", p.missing))
	}
}

// emit passes on a packet that is not part of an ordered stream.
func (p *packet) emit(sink Sink, octets []byte, at int) {
	sink.Payload(Payload{Origin: p.Origin, Protocol: p.protocol, Octets: octets, At: at, Cut: p.isCut()})
	p.reportLoss(sink)
}

// ipHeader is what the two versions have in common.
type ipHeader struct {
	src, dst netip.Addr
	next     uint8
	at, end  int // of the payload; end is 0 if a network card was left to fill it in
	fragment bool
}

func ip(b []byte, at int) (packet, error) {
	var h ipHeader
	var err error
	switch {
	case at >= len(b):
		err = errShort
	case b[at]>>4 == 4:
		h, err = ipv4(b, at)
	case b[at]>>4 == 6:
		h, err = ipv6(b, at)
	default:
		err = errOther
	}
	if err != nil {
		return packet{}, err
	}
	p, err := transport(b, h)
	if err == errOther && h.end == len(b) {
		err = errOtherIP
	}
	return p, err
}

func ipv4(b []byte, at int) (ipHeader, error) {
	const least, moreFragments = 20, 1 << 13
	if at+least > len(b) {
		return ipHeader{}, errShort
	}
	header, fragment := b[at:], be.Uint16(b[at+6:])
	h := ipHeader{src: netip.AddrFrom4([4]byte(header[12:])), dst: netip.AddrFrom4([4]byte(header[16:])), next: header[9],
		at: at + 4*int(header[0]&0xf), fragment: fragment&moreFragments != 0}
	if length := int(be.Uint16(header[2:])); length > 0 {
		h.end = at + length
	}
	if h.at < at+least || fragment%moreFragments != 0 { // only the first fragment has the ports
		return h, errOther
	}
	return h, nil
}

func ipv6(b []byte, at int) (ipHeader, error) {
	const size, hopByHop, routing, fragment, authentication, destination = 40, 0, 43, 44, 51, 60
	if at+size > len(b) {
		return ipHeader{}, errShort
	}
	header := b[at:]
	h := ipHeader{src: netip.AddrFrom16([16]byte(header[8:])), dst: netip.AddrFrom16([16]byte(header[24:])), next: header[6], at: at + size}
	if length := int(be.Uint16(header[4:])); length > 0 {
		h.end = h.at + length
	}
	for h.next == hopByHop || h.next == routing || h.next == fragment || h.next == authentication || h.next == destination {
		if h.at+8 > len(b) {
			return h, errShort
		}
		extension := b[h.at:]
		switch {
		case h.next == fragment && be.Uint16(extension[2:])>>3 != 0:
			return h, errOther
		case h.next == fragment:
			h.at, h.fragment = h.at+8, extension[3]&1 != 0
		case h.next == authentication:
			h.at += 8 + 4*int(extension[1])
		default:
			h.at += 8 + 8*int(extension[1])
		}
		h.next = extension[0]
	}
	return h, nil
}

func transport(b []byte, h ipHeader) (packet, error) {
	const ldpPort, bgpPort, pingPort = 646, 179, 3503
	const udpHeader, leastTCP, tcpFields = 8, 20, 14
	if h.next != protoTCP && h.next != protoUDP {
		return packet{}, errOther
	} else if h.at+4 > len(b) {
		return packet{}, errShort
	}
	header := b[h.at:]
	src, dst := be.Uint16(header), be.Uint16(header[2:])
	p := packet{Origin: Origin{Src: netip.AddrPortFrom(h.src, src), Dst: netip.AddrPortFrom(h.dst, dst)}, fragment: h.fragment}
	switch {
	case h.next == protoUDP && (src == pingPort || dst == pingPort):
		p.protocol, p.at = Ping, h.at+udpHeader
	case h.next == protoTCP && (src == ldpPort || dst == ldpPort):
		p.protocol = LDP
	case h.next == protoTCP && (src == bgpPort || dst == bgpPort):
		p.protocol = BGP
	default:
		return packet{}, errOther
	}
	if h.next == protoTCP {
		if len(header) < tcpFields {
			return packet{}, errShort
		}
		p.seq, p.ack, p.flags, p.at = be.Uint32(header[4:]), be.Uint32(header[8:]), header[13], h.at+4*int(header[12]>>4)
	}
	end := h.end
	if p.unsized = end == 0; p.unsized {
		end = len(b)
	}
	if p.at > end || h.next == protoTCP && p.at < h.at+leastTCP { // no host would take it
		return packet{}, errOther
	}
	// A frame may be padded past the packet, and a capture cut before its end.
	p.missing = end - max(p.at, min(end, len(b)))
	p.at = min(p.at, len(b))
	p.data = b[p.at:min(end, len(b))]
	return p, nil
}
