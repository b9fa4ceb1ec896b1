package main

import (
	"errors"
	"net"
	"net/netip"
	"slices"
)

// The forwarder's packets. An attachment circuit has an Ethernet frame in each UDP datagram.
// Between PEs a datagram has a label, perhaps a control word, and the frame (RFC 7510, RFC 4448):
//
//	label 20 bits | class 3 | bottom of stack 1 | TTL 8 | control word 32, all zero | frame

const (
	labelSize, controlWordSize, ethernetHeader = 4, 4, 14

	labelShift    = 12
	bottomOfStack = 1 << 8
	maxTTL        = 0xff
	maxDatagram   = 1 << 16
)

// readFrames sends on what comes in by a circuit.
func (f *forwarder) readFrames(a *attachment) {
	const room = labelSize + controlWordSize
	buf := make([]byte, room+maxDatagram)
	for {
		n, err := a.conn.Read(buf[room:])
		if errors.Is(err, net.ErrClosed) {
			return
		}
		f.mutex.RLock()
		if next := a.next; err == nil && n >= ethernetHeader && next.label != 0 {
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

// send fills in the label at the start of packet. What a socket refuses is lost, as on any link.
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
		if err == nil && n >= labelSize+ethernetHeader && slices.Contains(f.peers, from.Addr().Unmap()) {
			f.forward(buf[:n])
		}
	}
}

// forward drops what it has no entry for.
func (f *forwarder) forward(packet []byte) {
	f.mutex.RLock()
	defer f.mutex.RUnlock()
	entry, frame := be.Uint32(packet), packet[labelSize:]
	act, ok := f.labels[entry>>labelShift]
	switch ttl := entry & maxTTL; {
	case !ok || entry&bottomOfStack == 0 || ttl == 0:
	case act.circuit == nil && ttl > 1: // RFC 6073 9.3
		f.send(act.next, packet, ttl-1)
	case act.circuit == nil:
	case !act.controlWord:
		act.circuit.conn.WriteToUDPAddrPort(frame, act.circuit.remote)
	case frame[0]>>4 == 0 && len(frame) >= controlWordSize+ethernetHeader: // else it is the associated channel's
		act.circuit.conn.WriteToUDPAddrPort(frame[controlWordSize:], act.circuit.remote)
	}
}
