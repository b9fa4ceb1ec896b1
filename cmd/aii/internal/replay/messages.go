package replay

import (
	"bytes"
	"cmp"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/internal/fit"
)

// arrival is a message on a session's current connection.
type arrival struct {
	*aii.Message
	origin      *capture.Origin
	end         uint32 // the sequence number that follows its PDU
	from        int
	isOdd       bool // Check objects to it
	isOvertaken bool // see noteOrder
}

// isWildcard reports whether the message's FEC stands for many pseudowires.
func (m *arrival) isWildcard() bool { return !fit.NamesOne(&m.FEC) }

func (s *session) apply(m *arrival) {
	s.current.noteOrder(m)
	switch {
	case m.Type == aii.LabelMapping && !m.isWildcard():
		s.onMapping(s.pseudowireOf(&m.FEC, m.from, true), m)
	case m.Type == aii.LabelWithdraw:
		s.each(m, m.from, s.onWithdraw)
		if m.isWildcard() {
			s.wildcardsOwed[m.from]++
		}
	case m.Type == aii.LabelRelease:
		if m.isWildcard() && s.wildcardsOwed[1-m.from] > 0 { // it takes no mapping that has come since the withdraw
			s.wildcardsOwed[1-m.from]--
			return
		}
		s.each(m, 1-m.from, s.onRelease)
	case m.Type == aii.Notification && m.Status.Code == aii.StatusPWStatus:
		s.each(m, m.from, s.onStatus)
	case m.Type == aii.Notification:
		s.onObjection(m)
	}
}

// noteOrder finds a message that the capture has after one that was sent on its receipt. That
// matters only between a mapping or withdraw of one side's, and a Release or objection of the other's.
func (c *connection) noteOrder(m *arrival) {
	own, other := &c.directions[m.from], &c.directions[1-m.from]
	switch {
	case m.Type == aii.LabelMapping, m.Type == aii.LabelWithdraw:
		own.offersAck.add(m.origin.Ack)
		m.isOvertaken = c.isSkewed && other.answersAck.covers(m.end)
	case m.Type == aii.LabelRelease, m.Type == aii.Notification && m.Status.Code != aii.StatusPWStatus:
		own.answersAck.add(m.origin.Ack)
		m.isOvertaken = c.isSkewed && other.offersAck.covers(m.end)
	}
}

// each calls do for the pseudowires whose mapping from the side owner m is about.
func (s *session) each(m *arrival, owner int, do func(*pseudowire, *arrival)) {
	if !m.isWildcard() {
		// Its mapping may have been lost. But a plain Release proves nothing: freeRtr's names another FEC.
		mayAdd := !s.current.isComplete(owner) && (m.Type != aii.LabelRelease || m.HasStatus)
		if pw := s.pseudowireOf(&m.FEC, owner, mayAdd); pw != nil {
			if !pw.ends[owner].mapped.isSet() {
				s.spell(pw, owner, &m.FEC)
			}
			do(pw, m)
		}
		return
	}
	covered, isAll := s.under(m.Message, owner)
	for _, pw := range covered {
		e := &pw.ends[owner]
		if e.isMapped() && (isAll || m.Covers(pw.standIn(e))) {
			gaps := [...]int32{e.stateGaps, e.statusGaps}
			do(pw, m)
			if m.FEC.Type() != aii.FECWildcard && gaps[0] != s.current.directions[owner].gaps {
				e.stateGaps, e.statusGaps = gaps[0], gaps[1] // its group may have changed in the gap
			}
		}
	}
}

// standIn returns as much of e's mapping as a wildcard looks at.
func (pw *pseudowire) standIn(e *end) aii.Message {
	if pw.is128() {
		return aii.Message{FEC: aii.PWidFEC{PWType: e.PWType, GroupID: e.group}.FEC(), Label: e.label}
	}
	fec := aii.GIDFEC{PWType: e.PWType}.FEC()
	return aii.Message{FEC: fec, Label: e.label, GroupID: e.group, HasGroupID: e.hasGroup}
}

func (s *session) onMapping(pw *pseudowire, m *arrival) {
	e, gaps, at := &pw.ends[m.from], s.current.directions[m.from].gaps, stampOf(m.origin)
	if byID := s.byMessage[m.from]; byID != nil {
		if byID[e.id] == pw {
			delete(byID, e.id)
		}
		byID[m.ID] = pw
	}
	pwid, is128 := m.FEC.PWid()
	if !is128 {
		pwid.GroupID = m.GroupID
	}
	s.regroup(pw, m.from, pwid.GroupID, is128 || m.HasGroupID)
	s.spell(pw, m.from, &m.FEC)
	old := *e
	*e = end{
		state:             standing,
		Terms:             fit.TermsOf(m.FEC.PWType(), m.FEC.ControlWord(), m.InterfaceParams()),
		wantedControlWord: m.FEC.ControlWord() || e.wantedControlWord && (e.isMapped() || fit.IsWrongCBit(e.code)),
		hasGroup:          m.HasGroupID,
		hasStatus:         m.HasPWStatus,
		oddity:            oddityOf(m),
		isDisordered:      e.isDisordered || m.isOvertaken,
		label:             m.Label,
		id:                m.ID,
		group:             e.group,
		placeInGroup:      e.placeInGroup,
		status:            m.PWStatus,
		mapped:            at,
		told:              at,
		mappedEnd:         m.end,
		toldEnd:           m.end,
		stateGaps:         gaps,
		statusGaps:        gaps,
		switched:          switchedAt(m.SwitchingPoints),
		unanswered:        e.unanswered,
	}
	// A repeat without the TLV clears no fault (RFC 8077 6.3.3).
	if old.state == standing && old.label == e.label && old.stateGaps == gaps && old.hasStatus && !e.hasStatus {
		e.hasStatus, e.status, e.told = true, old.status, old.told
	}
	if e.PWType != aii.PWTypeWildcard {
		pw.pwType = e.PWType
	}
	step := Step{Kind: Mapped, From: uint8(m.from), Label: m.Label, Terms: e.Terms, Value: uint32(m.PWStatus)}
	s.record(pw, momentOf(m.origin), step)
}

func oddityOf(m *arrival) oddity {
	switch {
	case !m.HasLabel:
		return lacksLabel
	case m.isOdd:
		return breaksRule
	}
	return notOdd
}

// spell notes how the side writes the FEC of pw.
func (s *session) spell(pw *pseudowire, side int, f *aii.FEC) {
	if pw.is128() {
		return
	}
	g, _ := f.Generalized()
	key, _ := f.Key().Generalized()
	if pw.spelling == nil && g.AGI == key.AGI && g.SAII == key.SAII && g.TAII == key.TAII {
		return
	}
	if pw.spelling == nil {
		pw.spelling = new([2]string)
	}
	n := s.network
	n.buf, _ = g.AppendTo(n.buf[:0]) // it was decoded
	if pw.spelling[side] != string(n.buf) {
		pw.spelling[side] = string(n.buf)
	}
}

// switchedAt keeps the last few switching points.
func switchedAt(points []aii.SwitchingPoint) *switched {
	const most = 8
	if len(points) == 0 {
		return nil
	}
	s := new(switched)
	if len(points) > most {
		s.points, points = []string{"..."}, points[len(points)-most:]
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

func (s *session) onWithdraw(pw *pseudowire, m *arrival) {
	e, gaps := &pw.ends[m.from], s.current.directions[m.from].gaps
	label := e.label
	if m.HasLabel {
		label = m.Label
	}
	e.isDisordered = e.isDisordered || m.isOvertaken
	// Some answer a wildcard with one Release, and some with one for each label.
	e.add(label, fit.IsWrongCBit(m.Status.Code) || m.isWildcard(), m.origin.Time)
	if label != e.label && e.mapped.isSet() && e.stateGaps == gaps { // of a label that it has replaced
		return
	}
	// After a late start or a gap, it may be of an older label than the one that stands.
	isSure := label == e.label || !e.mapped.isSet()
	if isSure {
		e.stateGaps = gaps
	}
	e.state = withdrawn
	e.changed = stampOf(m.origin)
	e.code = m.Status.Code
	step := Step{Kind: Withdrawn, From: uint8(m.from), Label: m.Label, Value: uint32(m.Status.Code)}
	s.record(pw, momentOf(m.origin), step)
}

func (s *session) onRelease(pw *pseudowire, m *arrival) {
	e, code := &pw.ends[1-m.from], m.Status.Code
	mayAnswer := fit.IsPlainRelease(m.Message) && !m.isWildcard()
	isOverdue := e.isOverdue(m.origin.Time)
	e.isDisordered = e.isDisordered || m.isOvertaken
	isAnswer := mayAnswer && e.isAnsweredBy(m.Message, e.label)
	isOtherLabel := m.HasLabel && e.mapped.isSet() && m.Label != e.label
	e.mayBeReleased = e.mayBeReleased || isAnswer && isOverdue && !isOtherLabel
	if !isAnswer && !isOtherLabel && e.state != withdrawn {
		e.state = released
		e.changed = stampOf(m.origin)
		e.code = code
	}
	s.record(pw, momentOf(m.origin), Step{Kind: Released, From: uint8(m.from), Label: m.Label, Value: uint32(code)})
}

func (s *session) onStatus(pw *pseudowire, m *arrival) {
	e := &pw.ends[m.from]
	e.status = m.PWStatus
	e.told, e.toldEnd = stampOf(m.origin), m.end
	e.statusGaps = s.current.directions[m.from].gaps
	if len(m.SwitchingPoints) > 0 {
		e.switched = cmp.Or(e.switched, new(switched))
		e.switched.reporter = pointName(&m.SwitchingPoints[0])
	} else if e.switched != nil {
		e.switched.reporter = ""
	}
	s.record(pw, momentOf(m.origin), Step{Kind: Told, From: uint8(m.from), Value: uint32(m.PWStatus)})
}

// onObjection takes a Notification that may name a mapping.
func (s *session) onObjection(m *arrival) {
	status := &m.Status
	namesMapping := status.MessageType == aii.LabelMapping || status.MessageType == 0 && status.MessageID != 0
	if !namesMapping || status.Code == aii.StatusSuccess {
		return
	}
	pw := s.mappingWithID(1-m.from, status.MessageID)
	if pw == nil {
		return
	}
	if e := &pw.ends[1-m.from]; e.state == standing {
		e.state, e.isDisordered = objected, e.isDisordered || m.isOvertaken
		e.changed = stampOf(m.origin)
		e.code = status.Code
		e.isOverlooked = isOverlooked(m.Message)
	}
	s.record(pw, momentOf(m.origin), Step{Kind: Objected, From: uint8(m.from), Value: uint32(status.Code)})
}

// isOverlooked is true of FRR's Unknown TLV for a PW status without the U bit, after which it uses the label.
func isOverlooked(m *aii.Message) bool {
	const returnedTLVs = 0x0304
	for _, tlv := range m.Other {
		if tlv.Type == returnedTLVs && !bytes.HasPrefix(tlv.Value, []byte{0x09, 0x6a}) {
			return false
		}
	}
	return m.Status.Code == aii.StatusUnknownTLV
}
