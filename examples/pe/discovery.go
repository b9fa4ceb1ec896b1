package main

import (
	"context"
	"errors"
	"net"
	"time"
)

const helloHold = 45 // seconds

// speak runs one session after another, for as long as the peer sends hellos.
func (s *speaker) speak(ctx context.Context) error {
	udp, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(s.addr))
	if err != nil {
		return err
	}
	defer udp.Close()
	tcp, err := net.ListenTCP("tcp4", net.TCPAddrFromAddrPort(s.addr))
	if err != nil {
		return err
	}
	defer tcp.Close()
	go s.hellos(ctx, udp)
	for ctx.Err() == nil {
		if conn, err := s.connect(tcp); err == nil {
			s.log.Print("session down: ", s.session(ctx, conn))
		}
		time.Sleep(200 * time.Millisecond)
	}
	return nil
}

// hellos sends a targeted hello each second (RFC 5036 2.4.2), and notes the peer's.
func (s *speaker) hellos(ctx context.Context, udp *net.UDPConn) {
	const targetedAndWanted = 0xc0
	parameters, transport := frame(0x0400, []byte{0, helloHold, targetedAndWanted, 0}), frame(0x0401, s.addr.Addr().AsSlice())
	for buf := make([]byte, maxPDU); ctx.Err() == nil; {
		udp.WriteToUDPAddrPort(s.pdu(frame(typeHello, make([]byte, 4), parameters, transport)), s.peer)
		for udp.SetReadDeadline(time.Now().Add(time.Second)); ; {
			n, from, err := udp.ReadFromUDPAddrPort(buf)
			if errors.Is(err, net.ErrClosed) {
				return
			} else if err != nil {
				break
			} else if from.Addr() == s.peer.Addr() && n >= pduHeader+2 && be.Uint16(buf[pduHeader:]) == typeHello {
				s.heard.Store(time.Now().Unix())
			}
		}
	}
}

func (s *speaker) isAdjacent() bool { return time.Now().Unix()-s.heard.Load() <= helloHold }

// isActive reports whether this PE has the higher address, and so opens the connection (RFC 5036 2.5.2).
func (s *speaker) isActive() bool { return s.peer.Addr().Less(s.addr.Addr()) }

func (s *speaker) connect(tcp *net.TCPListener) (net.Conn, error) {
	if !s.isAdjacent() {
		return nil, errors.New("no hello")
	} else if s.isActive() {
		dialer := net.Dialer{Timeout: time.Second, LocalAddr: &net.TCPAddr{IP: s.addr.Addr().AsSlice()}}
		return dialer.Dial("tcp4", s.peer.String())
	}
	tcp.SetDeadline(time.Now().Add(time.Second))
	conn, err := tcp.Accept()
	if err == nil && conn.RemoteAddr().(*net.TCPAddr).AddrPort().Addr().Unmap() != s.peer.Addr() {
		return nil, errors.Join(errors.New("not the peer"), conn.Close())
	}
	return conn, err
}
