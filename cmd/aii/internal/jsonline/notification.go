package jsonline

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"strings"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/text"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// notificationPDU encodes the Notification that setLDP has stored in c, as a PDU. If the LDP ID is
// unknown, it returns the message without a PDU header.
func (c *context) notificationPDU() ([]byte, error) {
	sender, err := netip.ParseAddrPort(c.Sender)
	if c.Sender != value.UnknownSender && (err != nil || !sender.Addr().Is4()) {
		return nil, errors.New(`type notification needs the key "ldp_id", such as "192.0.2.1:0"`)
	}
	m := aii.Message{
		Type:            aii.Notification,
		HasMACs:         c.MACs != nil,
		ExplicitRoute:   c.ExplicitRoute,
		SwitchingPoints: c.SwitchingPoints,
		Other:           c.Other,
	}
	m.Status = aii.StatusTLV{Forward: c.Forward, MessageID: c.StatusMessageID, MessageType: c.StatusMessageType}
	copyIfSet(c.MessageID, &m.ID)
	copyIfSet(c.Fatal, &m.Status.Fatal)
	copyIfSet(c.Params, &m.Params)
	m.HasLabel = copyIfSet(c.Label, &m.Label)
	m.HasRequestID = copyIfSet(c.RequestID, &m.RequestID)
	m.HasGroupID = copyIfSet(c.GroupID, &m.GroupID)
	m.HasPWStatus = copyIfSet(c.PWStatus, (*uint32)(&m.PWStatus))
	m.HasStatus = copyIfSet(c.Status, (*uint32)(&m.Status.Code))
	for _, written := range c.MACs {
		mac, err := hex.DecodeString(strings.ReplaceAll(written, ":", ""))
		if err != nil || len(mac) != 6 {
			return nil, fmt.Errorf(`"macs": %s is no MAC address`, text.Quote(written))
		}
		m.MACs = append(m.MACs, [6]byte(mac))
	}
	if c.Sender == value.UnknownSender {
		return m.MarshalBinary()
	}
	be := binary.BigEndian
	pdu, err := m.AppendTo(be.AppendUint16(append([]byte{0, 1, 0, 0}, sender.Addr().AsSlice()...), sender.Port()))
	if err == nil && len(pdu)-value.FrameHeaderSize > math.MaxUint16 {
		err = errors.New("the message fits in no PDU")
	}
	be.PutUint16(pdu[2:], uint16(len(pdu)-value.FrameHeaderSize))
	return pdu, err
}

// copyIfSet copies *from to *into unless from is nil, and reports whether it did.
func copyIfSet[V optional](from, into *V) bool {
	if from != nil {
		*into = *from
	}
	return from != nil
}
