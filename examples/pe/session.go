package main

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"time"

	"github.com/aii/aii"
)

// The messages that are not about pseudowires are the daemon's to read and write.
const (
	typeHello, typeInit, typeKeepAlive = 0x0100, 0x0200, 0x0201
	typedWildcards                     = 0x050B // a capability (RFC 5918 5)
	pduHeader, maxPDU, keepAliveTime   = 10, 4096, 180

	statusBadPDULength, statusHoldExpired, statusShutdown, statusKeepAliveExpired aii.Status = 0x03, 0x09, 0x0A, 0x14
)

var be = binary.BigEndian

// frame returns a PDU, a message or a TLV: a code, a length and the parts.
func frame(code uint16, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	return append(be.AppendUint16(be.AppendUint16(nil, code), uint16(len(body))), body...)
}

func (s *speaker) pdu(message []byte) []byte {
	return frame(1, s.addr.Addr().AsSlice(), []byte{0, 0}, message)
}

type session struct {
	*speaker
	pseudowires
	conn             net.Conn
	id               uint32 // of the last message sent
	timeout          time.Duration
	hasInit, isUp    bool
	hasTypedWildcard bool
}

// session returns why it has ended.
func (s *speaker) session(ctx context.Context, conn net.Conn) error {
	c := &session{speaker: s, conn: conn, timeout: keepAliveTime * time.Second}
	c.pseudowires = newPseudowires(s.mappings, c.send)
	pdus, ticks := make(chan []byte), time.Tick(time.Second)
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	defer conn.Close()
	go readPDUs(ctx, conn, pdus)
	if s.isActive() {
		c.sendInit()
	}
	for heard, sent := time.Now(), time.Now(); ; c.logChanges(s.log) {
		select {
		case <-ctx.Done():
			return c.end(statusShutdown, nil)
		case pdu, open := <-pdus:
			if heard = time.Now(); !open {
				return errors.New("the connection is closed")
			} else if err := c.receive(pdu); err != nil {
				return err
			}
		case line := <-s.commands:
			if err := c.command(line); err != nil {
				s.log.Printf("%q: %v", line, err)
			}
		case now := <-ticks:
			if !s.isAdjacent() {
				return c.end(statusHoldExpired, nil)
			} else if now.Sub(heard) > c.timeout {
				return c.end(statusKeepAliveExpired, nil)
			} else if c.hasInit && now.Sub(sent) > c.timeout/4 {
				sent = now
				c.write(typeKeepAlive)
			}
		}
	}
}

// readPDUs passes on each PDU, or just the start of one that is too long.
func readPDUs(ctx context.Context, conn net.Conn, pdus chan<- []byte) {
	defer close(pdus)
	for pdu := make([]byte, 4); ; pdu = make([]byte, 4) {
		_, err := io.ReadFull(conn, pdu)
		if length := int(be.Uint16(pdu[2:])); err == nil && length <= maxPDU {
			pdu = append(pdu, make([]byte, length)...)
			_, err = io.ReadFull(conn, pdu[4:])
		}
		if err != nil {
			return
		}
		select {
		case pdus <- pdu:
		case <-ctx.Done():
			return
		}
	}
}

func (c *session) receive(pdu []byte) error {
	if len(pdu) < pduHeader {
		return c.end(statusBadPDULength, nil)
	}
	for messages := pdu[pduHeader:]; len(messages) > 0; {
		var m aii.Message
		n, err := m.Decode(messages)
		switch {
		case errors.Is(err, aii.ErrNotPseudowire):
			c.other(be.Uint16(messages)&0x7fff, messages[8:n])
		case err != nil:
			return c.end(aii.StatusOf(err), err)
		case m.Type == aii.Notification && m.Status.Fatal:
			return fmt.Errorf("the peer sent %v", m.Status)
		case c.isUp:
			c.log.Print("received ", m)
			c.handle(m)
		}
		messages = messages[n:]
	}
	return nil
}

// other takes a message that is not about a pseudowire.
func (c *session) other(typ uint16, tlvs []byte) {
	switch {
	case typ == typeInit && !c.hasInit && len(tlvs) >= 18:
		c.hasInit, c.timeout = true, min(c.timeout, time.Duration(be.Uint16(tlvs[6:]))*time.Second)
		for ; len(tlvs) >= 4; tlvs = tlvs[min(4+int(be.Uint16(tlvs[2:])), len(tlvs)):] {
			c.hasTypedWildcard = c.hasTypedWildcard || be.Uint16(tlvs)&0x3fff == typedWildcards
		}
		if !c.isActive() {
			c.sendInit()
		}
		c.write(typeKeepAlive)
	case typ == typeKeepAlive && c.hasInit && !c.isUp:
		c.isUp = true
		c.log.Print("session up")
		c.advertise(aii.Message{FEC: aii.WildcardFEC()}.Withdraw())
	case typ == uint16(aii.LabelWithdraw): // of a prefix, which needs its Release all the same
		c.write(uint16(aii.LabelRelease), tlvs)
	}
}

func (c *session) sendInit() {
	parameters := frame(0x0500, []byte{0, 1, 0, keepAliveTime, 0, 0, 0, 0}, c.peer.Addr().AsSlice(), []byte{0, 0})
	c.write(typeInit, parameters, frame(0x8000|typedWildcards, []byte{0x80}))
}

func (c *session) write(typ uint16, tlvs ...[]byte) {
	c.id++
	c.writeMessage(frame(typ, be.AppendUint32(nil, c.id), slices.Concat(tlvs...)), nil)
}

func (c *session) send(m aii.Message) {
	c.id++
	m.ID = c.id
	c.log.Print("sent ", m)
	c.writeMessage(m.MarshalBinary())
}

// writeMessage closes the connection on an error, which ends the session.
func (c *session) writeMessage(message []byte, err error) {
	if c.conn.SetWriteDeadline(time.Now().Add(10 * time.Second)); err == nil {
		_, err = c.conn.Write(c.pdu(message))
	}
	if err != nil {
		c.log.Print(err)
		c.conn.Close()
	}
}

func (c *session) end(s aii.Status, cause error) error {
	c.send(aii.Message{Type: aii.Notification, Status: aii.StatusTLV{Code: s, Fatal: true}})
	if cause != nil {
		return cause
	}
	return errors.New(s.String())
}
