package pwe3

import (
	"fmt"
	"net/netip"

	"github.com/aii/aii"
)

// Receive handles a message from a peer whose session is up, and sends any answer that it needs.
// It returns an error if m was refused or ignored. The PE has dealt with that, so the error is only for the log.
//
// The daemon remains responsible for the parts of a message that are not pseudowire signalling:
// a fatal Notification, the prefix FECs that a wildcard covers, and the MAC addresses to flush.
func (p *PE) Receive(peer netip.Addr, m aii.Message) error {
	from := p.findSession(peer)
	if from == nil || !from.isUp {
		return invalid("peer", fmt.Sprintf("%v has no session, so its %v is ignored", peer, m.Type))
	}
	dropStrayParams(&m)
	if code, err := validate(&m); err != nil {
		if m.Type != aii.Notification { // Otherwise two PEs could exchange Notifications for ever.
			p.notifyError(from, code, m.Type, m.ID)
			p.settle()
		}
		return err
	}
	p.receiveErr = nil
	switch m.Type {
	case aii.LabelMapping:
		p.onMapping(from, &m)
	case aii.LabelWithdraw:
		p.onWithdraw(from, &m)
	case aii.LabelRelease:
		p.onRelease(from, &m)
	case aii.LabelRequest:
		p.onRequest(from, &m)
	case aii.Notification:
		p.onNotification(from, &m)
	case aii.AddressWithdraw:
		p.onMACWithdraw(from, &m)
	case aii.LabelAbortRequest:
		p.onAbort(from, &m)
	}
	p.deriveAll()
	err := p.receiveErr // Changed may call Receive again.
	p.settle()
	return err
}

// dropStrayParams removes parameters that should not be in m, where rejecting m for them would do harm.
func dropStrayParams(m *aii.Message) {
	switch m.Type {
	case aii.LabelWithdraw, aii.LabelRelease: // To reject one of these would leave a label in use.
		m.Params = aii.InterfaceParams{}
		pwid, isPWid := m.FEC.PWid()
		if !isPWid {
			return
		}
		m.GroupID, m.HasGroupID = 0, false
		if pwid.Params != (aii.InterfaceParams{}) { // This is rare, and a FEC is large to copy.
			pwid.Params = aii.InterfaceParams{}
			m.FEC = pwid.FEC()
		}
	case aii.LabelMapping:
		if m.FEC.Type() == aii.FECPWid { // The parameters inside the FEC are the ones that count.
			m.Params = aii.InterfaceParams{}
		}
	}
}

// validate returns an error if m must not be acted on, and the status to answer it with.
func validate(m *aii.Message) (aii.Status, error) {
	for _, tlv := range m.Other {
		if !tlv.U && !isKnownTLV(tlv.Type) {
			detail := fmt.Sprintf("0x%04x is unknown and lacks the U bit, so this %v is ignored", tlv.Type, m.Type)
			return aii.StatusUnknownTLV, invalid("TLV type", detail)
		}
	}
	if err := m.Check(); err != nil {
		return aii.StatusOf(err), err
	}
	return aii.StatusSuccess, nil
}

// onNotification takes a PW status, or the rejection of one of our messages.
func (p *PE) onNotification(from *session, m *aii.Message) {
	status := &m.Status
	switch status.Code {
	case aii.StatusSuccess:
	case aii.StatusPWStatus:
		p.onPWStatus(from, m)
	default:
		if p.onRequestRejected(from, status) {
			return
		}
		if s := from.byMessage[status.MessageID]; s != nil {
			p.onRejection(s, status)
		}
	}
}
