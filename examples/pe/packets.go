package main

import (
	"errors"
	"net"
	"net/netip"
)

// This file forwards packets. On an attachment circuit, each UDP datagram is an Ethernet frame. Between PEs, a
// datagram has a label, an optional control word, and the frame (RFC 7510, RFC 4448):
//
//	label 20 bits | class 3 | bottom of stack 1 | TTL 8 | control word 32, all zero | frame

const (
	labelSize, controlWordSize, ethernetHeader = 4, 4, 14

	labelShift    = 12
	bottomOfStack = 1 << 8
	maxTTL        = 0xff
	maxDatagram   = 1 << 16
)

// readFrames sends the frames that arrive on a circuit into its pseudowire.
func (f *forwarder) readFrames(a *attachment) {
	const room = labelSize + controlWordSize
	buf := make([]byte, room+maxDatagram)
	for {
		n, err := a.conn.Read(buf[room:])
		if errors.Is(err, net.ErrClosed) {
			return
		}
		f.mutex.RLock()
		if next := a.next; err == nil && next.label != 0 && a.carries(buf[room:room+n]) {
			packet := buf[controlWordSize : room+n]
			if next.controlWord {
				packet = buf[:room+n]
				clear(packet[:room])
			}
			f.send(next, packet, maxTTL)
		}
		f.mutex.RUnlock()
	}
}

// send writes the label at the start of packet and sends it. A write error counts as packet loss, as on any link.
func (f *forwarder) send(to hop, packet []byte, ttl uint32) {
	be.PutUint32(packet, to.label<<labelShift|bottomOfStack|ttl)
	f.out.WriteToUDPAddrPort(packet, netip.AddrPortFrom(to.via, f.port))
}

func (f *forwarder) readPackets() {
	buf := make([]byte, maxDatagram)
	for {
		n, from, err := f.in.ReadFromUDPAddrPort(buf)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err == nil && n >= labelSize+ethernetHeader {
			f.forward(from.Addr().Unmap(), buf[:n])
		}
	}
}

// forward switches or delivers a packet, but only if its label was advertised to its sender. After we
// crash, a peer goes on sending with labels that we may since have given to another peer.
func (f *forwarder) forward(from netip.Addr, packet []byte) {
	f.mutex.RLock()
	defer f.mutex.RUnlock()
	entry, frame := be.Uint32(packet), packet[labelSize:]
	act, ok := f.labels[entry>>labelShift]
	switch ttl := entry & maxTTL; {
	case !ok || act.from != from || entry&bottomOfStack == 0 || ttl == 0:
	case act.circuit == nil && ttl > 1: // RFC 6073 9.3
		f.send(act.next, packet, ttl-1)
	case act.circuit == nil:
	case !act.controlWord:
		act.circuit.deliver(frame)
	case frame[0]>>4 == 0: // Any other value marks a packet of the associated channel.
		act.circuit.deliver(frame[controlWordSize:])
	}
}

func (a *attachment) deliver(frame []byte) {
	if a.carries(frame) {
		a.conn.WriteToUDPAddrPort(frame, a.remote)
	}
}

// carries reports whether a frame may cross the pseudowire. Its payload must fit the MTU, and it
// must not be a MAC Control frame such as PAUSE, which is for one link (RFC 4448 4.4.2 and 4.4.5).
func (a *attachment) carries(frame []byte) bool {
	const (
		customerTag, serviceTag, macControl = 0x8100, 0x88a8, 0x8808
		tagSize, maxTags                    = 4, 2
	)
	for header := ethernetHeader; header <= len(frame); header += tagSize {
		etherType := be.Uint16(frame[header-2:])
		isTag := etherType == customerTag || etherType == serviceTag
		if !isTag || header == ethernetHeader+maxTags*tagSize {
			return etherType != macControl && len(frame)-header <= a.mtu
		}
	}
	return false
}
