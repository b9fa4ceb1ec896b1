package main

import (
	"errors"
	"net"
	"net/netip"
	"time"

	"github.com/aii/aii"
)

const helloHold = 45 // seconds

// neighbour is a configured peer.
type neighbour struct {
	addr         netip.Addr
	lastReceived time.Time // when its last hello arrived
	isDialing    bool
	waiting      net.Conn // a connection that arrived before the peer's hello
	session      *session
	staleUntil   time.Time // nonzero while we help the peer through a restart
	tunnel       aii.PWStatus
}

func (n *neighbour) isAdjacent() bool { return time.Since(n.lastReceived) <= helloHold*time.Second }

// isActive reports whether this PE has the higher address, and so opens the connection (RFC 5036 2.5.2).
func (s *speaker) isActive(n *neighbour) bool { return n.addr.Less(s.addr) }

func (s *speaker) listen() (stop func(), err error) {
	s.udp, err = net.ListenUDP("udp4", net.UDPAddrFromAddrPort(s.at(s.addr)))
	if err != nil {
		return nil, err
	}
	tcp, err := net.ListenTCP("tcp4", net.TCPAddrFromAddrPort(s.at(s.addr)))
	if err != nil {
		s.udp.Close()
		return nil, err
	}
	go s.readHellos()
	go s.accept(tcp)
	return func() {
		s.udp.Close()
		tcp.Close()
	}, nil
}

// sendHello sends a targeted hello (RFC 5036 2.4.2).
func (s *speaker) sendHello(n *neighbour) {
	const targetedAndRequested = 0xc0
	parameters := frame(0x0400, []byte{0, helloHold, targetedAndRequested, 0})
	transport := frame(0x0401, s.addr.AsSlice())
	hello := frame(typeHello, make([]byte, 4), parameters, transport)
	s.udp.WriteToUDPAddrPort(frame(ldpVersion, ldpID(s.addr), hello), s.at(n.addr))
}

func (s *speaker) readHellos() {
	buf := make([]byte, maxPDU)
	for {
		size, from, err := s.udp.ReadFromUDPAddrPort(buf)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err == nil && size >= pduHeader+2 && be.Uint16(buf[pduHeader:]) == typeHello {
			s.post(func() { s.onHello(s.neighbours[from.Addr()]) })
		}
	}
}

func (s *speaker) onHello(n *neighbour) {
	if n == nil {
		return
	}
	isNew := !n.isAdjacent()
	n.lastReceived = time.Now()
	if isNew {
		s.sendHello(n)
		s.connect(n)
	}
}

// connect starts a session with a neighbour that is sending hellos and has no session.
func (s *speaker) connect(n *neighbour) {
	if n.session != nil || n.isDialing || !n.isAdjacent() {
		return
	}
	if n.waiting != nil {
		s.startSession(n, n.waiting)
		n.waiting = nil
	}
	if s.isActive(n) {
		n.isDialing = true
		go s.dial(n)
	}
}

func (s *speaker) dial(n *neighbour) {
	dialer := net.Dialer{Timeout: time.Second, LocalAddr: &net.TCPAddr{IP: s.addr.AsSlice()}}
	conn, err := dialer.Dial("tcp4", s.at(n.addr).String())
	isPosted := s.post(func() {
		n.isDialing = false
		if err == nil {
			s.startSession(n, conn)
		}
	})
	if err == nil && !isPosted {
		conn.Close()
	}
}

func (s *speaker) accept(tcp *net.TCPListener) {
	for {
		conn, err := tcp.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil { // The process may be out of file descriptors, so wait and try again.
			time.Sleep(time.Second)
			continue
		}
		if !s.post(func() { s.onConnection(conn) }) {
			conn.Close()
		}
	}
}

func (s *speaker) onConnection(conn net.Conn) {
	n := s.neighbours[conn.RemoteAddr().(*net.TCPAddr).AddrPort().Addr().Unmap()]
	if n == nil || s.isActive(n) {
		conn.Close()
		return
	}
	if n.waiting != nil {
		n.waiting.Close()
	}
	n.waiting = conn
	s.connect(n)
}
