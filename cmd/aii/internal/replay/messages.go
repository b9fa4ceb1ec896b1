package replay

import (
	"bytes"
	"cmp"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/internal/fit"
)

// receivedMessage is a message on a session's current connection.
type receivedMessage struct {
	*aii.Message
	origin       *capture.Origin
	endSeq       uint32 // the sequence number that follows the message's PDU
	from         int
	isInvalid    bool // Message.Check returns an error for the message
	isOutOfOrder bool // set by noteOrder
}

// isWildcard reports whether the message's FEC stands for many pseudowires.
func (m *receivedMessage) isWildcard() bool { return !fit.NamesOne(&m.FEC) }

// apply updates the pseudowires that m is about.
func (s *session) apply(m *receivedMessage) {
	s.current.noteOrder(m)
	switch {
	case m.Type == aii.LabelMapping && !m.isWildcard():
		s.onMapping(s.pseudowireOf(&m.FEC, m.from, true), m)
	case m.Type == aii.LabelWithdraw:
		s.forEachTarget(m, m.from, s.onWithdraw)
		if m.isWildcard() {
			s.pendingWildcards[m.from]++
		}
	case m.Type == aii.LabelRelease:
		// This Release answers a wildcard withdraw, so it does not release any mapping that was sent
		// after that withdraw.
		if m.isWildcard() && s.pendingWildcards[1-m.from] > 0 {
			s.pendingWildcards[1-m.from]--
			return
		}
		s.forEachTarget(m, 1-m.from, s.onRelease)
	case m.Type == aii.Notification && m.Status.Code == aii.StatusPWStatus:
		s.forEachTarget(m, m.from, s.onStatus)
	case m.Type == aii.Notification:
		s.onRejection(m)
	}
}

// noteOrder sets m.isOutOfOrder if the capture has m after a message that acknowledges it, which
// happens when two files' clocks disagree. The order matters only between one side's mapping or
// withdraw and the other side's Release or rejecting Notification.
func (c *connection) noteOrder(m *receivedMessage) {
	local, other := &c.directions[m.from], &c.directions[1-m.from]
	switch {
	case m.Type == aii.LabelMapping, m.Type == aii.LabelWithdraw:
		local.mappingsAck.add(m.origin.Ack)
		m.isOutOfOrder = c.isSkewed && other.refusalsAck.covers(m.endSeq)
	case m.Type == aii.LabelRelease, m.Type == aii.Notification && m.Status.Code != aii.StatusPWStatus:
		local.refusalsAck.add(m.origin.Ack)
		m.isOutOfOrder = c.isSkewed && other.mappingsAck.covers(m.endSeq)
	}
}

// forEachTarget calls do for each pseudowire that m names or, if m has a wildcard, covers. The
// argument owner is the side whose mappings m is about.
func (s *session) forEachTarget(m *receivedMessage, owner int, do func(*pseudowire, *receivedMessage)) {
	if !m.isWildcard() {
		// An unknown pseudowire is added if its mapping may be missing from the capture. A Release
		// without a status is no evidence of one, because freeRtr sends such a Release with a
		// different FEC.
		mayAdd := !s.current.isComplete(owner) && (m.Type != aii.LabelRelease || m.HasStatus)
		if pw := s.pseudowireOf(&m.FEC, owner, mayAdd); pw != nil {
			if !pw.bindings[owner].mappingFrame.isSet() {
				s.recordEncoding(pw, owner, &m.FEC)
			}
			do(pw, m)
		}
		return
	}
	covered, isAll := s.coveredBy(m.Message, owner)
	for _, pw := range covered {
		b := &pw.bindings[owner]
		if b.isMapped() && (isAll || m.Covers(pw.wildcardTarget(b))) {
			gaps := [...]int32{b.stateGaps, b.statusGaps}
			do(pw, m)
			if m.FEC.Type() != aii.FECWildcard && gaps[0] != s.current.directions[owner].gaps {
				b.stateGaps, b.statusGaps = gaps[0], gaps[1] // the mapping's group may have changed in the gap
			}
		}
	}
}

// wildcardTarget returns a message with those fields of the mapping e that Message.Covers examines.
func (pw *pseudowire) wildcardTarget(b *binding) aii.Message {
	if pw.is128() {
		return aii.Message{FEC: aii.PWidFEC{PWType: b.PWType, GroupID: b.group}.FEC(), Label: b.label}
	}
	fec := aii.GIDFEC{PWType: b.PWType}.FEC()
	return aii.Message{FEC: fec, Label: b.label, GroupID: b.group, HasGroupID: b.hasGroup}
}

func (s *session) onMapping(pw *pseudowire, m *receivedMessage) {
	b, gaps, at := &pw.bindings[m.from], s.current.directions[m.from].gaps, frameRefOf(m.origin)
	if byID := s.byMessage[m.from]; byID != nil {
		if byID[b.id] == pw {
			delete(byID, b.id)
		}
		byID[m.ID] = pw
	}
	pwid, is128 := m.FEC.PWid()
	if !is128 {
		pwid.GroupID = m.GroupID
	}
	s.regroup(pw, m.from, pwid.GroupID, is128 || m.HasGroupID)
	s.recordEncoding(pw, m.from, &m.FEC)
	old := *b
	*b = binding{
		state:             advertised,
		Terms:             fit.TermsOf(m.FEC.PWType(), m.FEC.ControlWord(), m.InterfaceParams()),
		wantedControlWord: m.FEC.ControlWord() || b.wantedControlWord && (b.isMapped() || fit.IsWrongCBit(b.code)),
		hasGroup:          m.HasGroupID,
		hasStatus:         m.HasPWStatus,
		violation:         violationOf(m),
		isOutOfOrder:      b.isOutOfOrder || m.isOutOfOrder,
		label:             m.Label,
		id:                m.ID,
		group:             b.group,
		groupPosition:     b.groupPosition,
		status:            m.PWStatus,
		mappingFrame:      at,
		statusFrame:       at,
		mappingEndSeq:     m.endSeq,
		statusEndSeq:      m.endSeq,
		stateGaps:         gaps,
		statusGaps:        gaps,
		switching:         switchingInfoOf(m.SwitchingPoints),
		pendingReleases:   b.pendingReleases,
	}
	// A repeated mapping without the PW Status TLV does not clear a fault (RFC 8077 6.3.3).
	if old.state == advertised && old.label == b.label && old.stateGaps == gaps && old.hasStatus && !b.hasStatus {
		b.hasStatus, b.status, b.statusFrame = true, old.status, old.statusFrame
	}
	if b.PWType != aii.PWTypeWildcard {
		pw.pwType = b.PWType
	}
	step := Step{Kind: Mapped, From: uint8(m.from), Label: m.Label, Terms: b.Terms, Value: uint32(m.PWStatus)}
	s.record(pw, frameTimeOf(m.origin), step)
}

func violationOf(m *receivedMessage) violation {
	switch {
	case !m.HasLabel:
		return lacksLabel
	case m.isInvalid:
		return breaksRule
	}
	return noViolation
}

// recordEncoding remembers how the side encodes the FEC 129 of pw, if either side's encoding differs
// from the normalised key.
func (s *session) recordEncoding(pw *pseudowire, side int, f *aii.FEC) {
	if pw.is128() {
		return
	}
	g, _ := f.Generalized()
	key, _ := f.Key().Generalized()
	if pw.encodings == nil && g.AGI == key.AGI && g.SAII == key.SAII && g.TAII == key.TAII {
		return
	}
	if pw.encodings == nil {
		pw.encodings = new([2]string)
	}
	n := s.network
	n.buf, _ = g.AppendTo(n.buf[:0]) // a decoded FEC can always be encoded
	if pw.encodings[side] != string(n.buf) {
		pw.encodings[side] = string(n.buf)
	}
}

// switchingInfoOf returns the names of the last few switching points, or nil if there are none.
func switchingInfoOf(points []aii.SwitchingPoint) *switchingInfo {
	const limit = 8
	if len(points) == 0 {
		return nil
	}
	s := new(switchingInfo)
	if len(points) > limit {
		s.points, points = []string{"..."}, points[len(points)-limit:]
	}
	for i := range points {
		s.points = append(s.points, pointName(&points[i]))
	}
	return s
}

func pointName(p *aii.SwitchingPoint) string {
	switch {
	case p.Local.IsValid():
		return p.Local.String()
	case p.Address != aii.Type2{}:
		return p.Address.String()
	case p.Description != "":
		return quote(p.Description)
	}
	return "a switching point"
}

func (s *session) onWithdraw(pw *pseudowire, m *receivedMessage) {
	b, gaps := &pw.bindings[m.from], s.current.directions[m.from].gaps
	label := b.label
	if m.HasLabel {
		label = m.Label
	}
	b.isOutOfOrder = b.isOutOfOrder || m.isOutOfOrder
	// Some routers answer a wildcard withdraw with one Release, and others with one for each label.
	b.add(label, fit.IsWrongCBit(m.Status.Code) || m.isWildcard(), m.origin.Time)
	if label != b.label && b.mappingFrame.isSet() && b.stateGaps == gaps {
		return // the withdraw is for a label that was already replaced
	}
	// After a late start or a gap, the withdraw may be for an older label than the advertised one.
	isSure := label == b.label || !b.mappingFrame.isSet()
	if isSure {
		b.stateGaps = gaps
	}
	b.state = withdrawn
	b.changeFrame = frameRefOf(m.origin)
	b.code = m.Status.Code
	step := Step{Kind: Withdrawn, From: uint8(m.from), Label: m.Label, Value: uint32(m.Status.Code)}
	s.record(pw, frameTimeOf(m.origin), step)
}

func (s *session) onRelease(pw *pseudowire, m *receivedMessage) {
	b, code := &pw.bindings[1-m.from], m.Status.Code
	mayAnswer := fit.IsPlainRelease(m.Message) && !m.isWildcard()
	isOverdue := b.isOverdue(m.origin.Time)
	b.isOutOfOrder = b.isOutOfOrder || m.isOutOfOrder
	isAnswer := mayAnswer && b.isAnsweredBy(m.Message, b.label)
	isOtherLabel := m.HasLabel && b.mappingFrame.isSet() && m.Label != b.label
	b.mayBeReleased = b.mayBeReleased || isAnswer && isOverdue && !isOtherLabel
	if !isAnswer && !isOtherLabel && b.state != withdrawn {
		b.state = released
		b.changeFrame = frameRefOf(m.origin)
		b.code = code
	}
	s.record(pw, frameTimeOf(m.origin), Step{Kind: Released, From: uint8(m.from), Label: m.Label, Value: uint32(code)})
}

func (s *session) onStatus(pw *pseudowire, m *receivedMessage) {
	b := &pw.bindings[m.from]
	b.status = m.PWStatus
	b.statusFrame, b.statusEndSeq = frameRefOf(m.origin), m.endSeq
	b.statusGaps = s.current.directions[m.from].gaps
	if len(m.SwitchingPoints) > 0 {
		b.switching = cmp.Or(b.switching, new(switchingInfo))
		b.switching.reporter = pointName(&m.SwitchingPoints[0])
	} else if b.switching != nil {
		b.switching.reporter = ""
	}
	s.record(pw, frameTimeOf(m.origin), Step{Kind: StatusReported, From: uint8(m.from), Value: uint32(m.PWStatus)})
}

// onRejection handles a Notification whose status may refer to a mapping by its message ID.
func (s *session) onRejection(m *receivedMessage) {
	status := &m.Status
	namesMapping := status.MessageType == aii.LabelMapping || status.MessageType == 0 && status.MessageID != 0
	if !namesMapping || status.Code == aii.StatusSuccess {
		return
	}
	pw := s.mappingWithID(1-m.from, status.MessageID)
	if pw == nil {
		return
	}
	if b := &pw.bindings[1-m.from]; b.state == advertised {
		b.state, b.isOutOfOrder = rejected, b.isOutOfOrder || m.isOutOfOrder
		b.changeFrame = frameRefOf(m.origin)
		b.code = status.Code
		b.isAdvisory = isAdvisory(m.Message)
	}
	s.record(pw, frameTimeOf(m.origin), Step{Kind: Rejected, From: uint8(m.from), Value: uint32(status.Code)})
}

// isAdvisory reports whether m is the Unknown TLV Notification that FRR sends for a PW Status TLV
// without the U bit. FRR uses the mapping's label despite that Notification.
func isAdvisory(m *aii.Message) bool {
	const returnedTLVs = 0x0304
	for _, tlv := range m.Other {
		if tlv.Type == returnedTLVs && !bytes.HasPrefix(tlv.Value, []byte{0x09, 0x6a}) {
			return false
		}
	}
	return m.Status.Code == aii.StatusUnknownTLV
}
