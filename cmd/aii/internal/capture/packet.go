package capture

import (
	"fmt"
	"net/netip"
)

const (
	protoTCP = 6
	protoUDP = 17
	protoAH  = 51

	ldpPort  = 646
	bgpPort  = 179
	pingPort = 3503

	pingVersion = 1

	flagFIN = 0x01
	flagSYN = 0x02
	flagRST = 0x04
	flagACK = 0x10
)

// packet is a TCP segment, a hello or a ping. Checksums are not looked at, as offloading spoils them.
type packet struct {
	Origin
	protocol Protocol
	path     Path
	octets   []byte // the frame, up to the end of data
	data     []byte // the payload, as far as the frame has it
	at       int    // where that starts in the frame
	missing  int    // the octets of it that the frame lacks
	unsized  bool   // no header gives its size, so it runs to the frame's end
	fragment bool   // more of it is in later IP fragments

	frame    *frame // as the file has it, if it is still there
	seq      uint32
	flags    uint8
	isSigned bool
}

func (p *packet) has(flag uint8) bool { return p.flags&flag != 0 }

func (p *packet) isCut() bool { return p.missing > 0 || p.fragment }

func (p *packet) isEmpty() bool { return len(p.data) == 0 && !p.isCut() }

// loss returns why the end of p is not there, or nil.
func (p *packet) loss() error {
	if p.fragment {
		return ErrFragment
	}
	if p.missing > 0 {
		const format = "%w: the last %d octets of the packet are not in the capture"
		return fmt.Errorf(format, ErrSnapLength, p.missing)
	}
	return nil
}

// emit passes on a packet that is not part of an ordered stream.
func (p *packet) emit(octets []byte, at int) {
	p.file.sink.Payload(Payload{Origin: p.Origin, Protocol: p.protocol, Octets: octets, At: at, Cut: p.isCut()})
	if err := p.loss(); err != nil {
		p.lost(err)
	}
}

// ports starts the packet of a TCP or UDP header.
func (l layers) ports(h *ipHeader) (p packet, err error) {
	if l.lacks(h.at, 4) {
		return p, errShort
	}
	p.Src = netip.AddrPortFrom(h.src, be.Uint16(l.b[h.at:]))
	p.Dst = netip.AddrPortFrom(h.dst, be.Uint16(l.b[h.at+2:]))
	p.path, p.fragment = l.path, h.fragment
	return p, nil
}

func (p *packet) hasPort(port uint16) bool { return p.Src.Port() == port || p.Dst.Port() == port }

func (l layers) udp(h *ipHeader) (packet, error) {
	const size = 8
	p, err := l.ports(h)
	switch {
	case err != nil:
		return packet{}, err
	case p.Dst.Port() == pingPort:
		p.protocol = Ping
	case p.Dst.Port() == ldpPort:
		p.protocol = Hello
	case p.Src.Port() == pingPort && !l.lacks(h.at+size, 2) && be.Uint16(l.b[h.at+size:]) == pingVersion:
		p.protocol = Ping
	default: // a tunnel's source port is a hash, and can be any
		read, err := udpTunnel(p.Dst.Port())
		if read != nil || err != nil || p.Src.Port() != pingPort {
			return l.carried(h, h.at+size, read, err)
		}
		p.protocol = Ping
	}
	err = l.setPayload(&p, h, h.at+size)
	return p, err
}

func (l layers) tcp(h *ipHeader) (packet, error) {
	const least, fields = 20, 14
	p, err := l.ports(h)
	switch {
	case err != nil:
		return packet{}, err
	case p.hasPort(ldpPort):
		p.protocol = LDP
	case p.hasPort(bgpPort):
		p.protocol = BGP
	default:
		return packet{}, errOther
	}
	if l.lacks(h.at, fields) {
		return packet{}, errShort
	}
	header := l.b[h.at:]
	size := 4 * int(header[12]>>4)
	if size < least { // no host would take it
		return packet{}, errOther
	}
	p.seq = be.Uint32(header[4:])
	p.Ack = be.Uint32(header[8:])
	p.flags = header[13]
	if p.has(flagSYN) && size <= len(header) {
		p.isSigned = hasSignature(header[least:size])
	}
	err = l.setPayload(&p, h, h.at+size)
	return p, err
}

// hasSignature looks for the option of RFC 2385, or its successor of RFC 5925.
func hasSignature(options []byte) bool {
	const end, padding, md5, authentication = 0, 1, 19, 29
	for at := 0; at+1 < len(options) && options[at] != end; {
		switch options[at] {
		case md5, authentication:
			return true
		case padding:
			at++
		default:
			at += max(int(options[at+1]), 2)
		}
	}
	return false
}

// setPayload gives p what starts at at. A frame may be padded past the packet, and a capture cut before its end.
func (l layers) setPayload(p *packet, h *ipHeader, at int) error {
	end := h.end
	p.unsized = end == 0
	if p.unsized {
		end = len(l.b)
	}
	if at > end {
		return errOther
	}
	kept := min(end, len(l.b))
	p.at = min(at, kept)
	p.data = l.b[p.at:kept]
	p.missing = end - max(at, kept)
	if l.isFragment && (p.missing > 0 || p.unsized) {
		p.fragment = true
	}
	return nil
}
