package pwe3

import "github.com/aii/aii"

// This file has what the peer says about our mapping: it releases it, or refuses it.

func (p *PE) onNotification(from *session, m *aii.Message) {
	status := &m.Status
	if status.Code == aii.StatusPWStatus {
		p.onPWStatus(from, m)
		return
	}
	s := from.byMessage[status.MessageID]
	if s == nil || status.Code == aii.StatusSuccess {
		return
	}
	if s.recall == nil || s.recall.requestID != status.MessageID {
		p.onRejection(s, status)
		return
	}
	if status.MessageType == aii.LabelRequest || status.MessageType == 0 {
		s.stopAsking()
		s.end.leave(awaitingMapping)
		from.nameMessage(s, &s.recall.requestID, 0)
		p.touch(s)
		if s.isSwitched() {
			p.hurry(s.relay.other)
		}
	}
}
