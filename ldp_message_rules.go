package aii

// Check applies the RFCs' rules for m's type. A mandatory TLV that is not there is
// [ErrMissing]. A TLV or a wildcard where none may stand is [ErrInvalid], as is
// whatever AppendTo refuses.
//
// It does not judge Other: a daemon answers a TLV there that it does not know,
// and that lacks the U bit, with [StatusUnknownTLV].
func (m Message) Check() error {
	if field := m.missingTLV(); field != "" {
		detail := "this " + m.Type.String() + " must have one"
		return &Error{Err: ErrMissing, Field: field, Offset: noOffset, Detail: detail}
	}
	if _, err := m.size(); err != nil {
		return err
	}
	switch f := &m.FEC; {
	case m.Type.isWithdrawOrRelease() && (m.hasParams() || f.typ == FECPWid && f.pwid().Params != InterfaceParams{}):
		return invalid(paramsName, "a "+m.Type.String()+" must have none (RFC 8077 6.5)")
	case f.typ == FECPWid && m.hasParams():
		return invalid(paramsName+" TLV", "a FEC 128 has its parameters inside it")
	case f.typ == FECPWid && m.hasGroupID():
		return invalid("PW group ID TLV", "a FEC 128 has its group ID inside it")
	case !m.allowsFEC():
		return invalid(fecName, `"`+f.String()+`" may not stand in this `+m.Type.String())
	}
	return nil
}

// isWithdrawOrRelease reports whether a message of this type ends a label's use.
func (t MessageType) isWithdrawOrRelease() bool { return t == LabelWithdraw || t == LabelRelease }

// isGroup129 reports whether m names a group by its PW group ID TLV.
func (m *Message) isGroup129() bool { return m.FEC.typ == FECGeneralized && m.FEC.gid.GroupWildcard }

// missing names a mandatory TLV that m lacks, if there is one.
func (m *Message) missingTLV() string {
	isPWStatus := m.Type == Notification && m.Status.Code == StatusPWStatus
	switch {
	case !m.Type.isSupported():
	case m.Type == Notification && !m.hasStatus():
		return "status"
	case m.FEC.typ == 0 && (m.Type != Notification || isPWStatus):
		return "FEC"
	case isPWStatus && !m.hasPWStatus():
		return "PW status"
	case m.Type == LabelMapping && !m.hasLabel():
		return "label"
	case m.Type == AddressWithdraw && !m.hasMACs():
		return "MAC list"
	case m.Type == LabelAbortRequest && !m.hasRequestID():
		return "request ID"
	case m.isGroup129() && m.allowsFEC() && !m.hasGroupID():
		return "PW group ID"
	}
	return ""
}

// allowsFEC is false for a wildcard where none may stand.
func (m *Message) allowsFEC() bool {
	switch {
	case m.FEC.typ == FECWildcard: // RFC 5036 3.4.1
		return m.Type.isWithdrawOrRelease()
	case m.FEC.typ == FECTypedWildcard: // RFC 6667 3
		return m.Type != LabelMapping && (m.Type != AddressWithdraw || len(m.MACs) == 0)
	case m.FEC.gid.GroupWildcard: // RFC 8077 6.3.2 and 6.5
		return m.Type.isWithdrawOrRelease() || m.Type == Notification
	}
	return true
}

// Covers reports whether m, a Label Withdraw, Label Release or Notification,
// applies to a stored mapping: by its [FEC.Key], by its group in the same FEC type,
// by a typed wildcard or by the wildcard. A label in a Withdraw or Release narrows
// it to that label. Messages of other types cover nothing.
//
// Give a Withdraw or Notification the mappings received, and a Release those sent.
func (m Message) Covers(mapping Message) bool { return m.covers(&mapping) }

// covers takes pointers: Covers then inlines, and callers copy each message once, not twice.
func (m *Message) covers(mapping *Message) bool {
	f, stored := &m.FEC, &mapping.FEC
	switch {
	case !m.Type.isWithdrawOrRelease() && m.Type != Notification, !stored.isSinglePW():
		return false
	case m.Type.isWithdrawOrRelease() && m.hasLabel() && (!mapping.hasLabel() || mapping.Label != m.Label):
		return false
	case f.typ == FECWildcard:
		return true
	case f.typ == FECTypedWildcard:
		return f.typed().Matches(stored.typ, stored.gid.PWType)
	case f.typ != stored.typ:
		return false
	case m.isGroup129():
		return m.hasGroupID() && mapping.hasGroupID() && m.GroupID == mapping.GroupID
	case f.gid.GroupWildcard:
		return f.groupID == stored.groupID
	}
	return f.hasSameKey(stored)
}

// about starts a message about the same pseudowires as m.
func (m *Message) relatedMessage(t MessageType) Message {
	answer := Message{Type: t, FEC: m.FEC.withoutParams()}
	if m.isGroup129() {
		answer.GroupID, answer.HasGroupID = m.GroupID, m.hasGroupID()
	}
	if t.isWithdrawOrRelease() {
		answer.Label, answer.HasLabel = m.Label, m.hasLabel()
	}
	return answer
}

// Withdraw returns the Label Withdraw for m, a mapping that we sent. It has the
// FEC and the label, but no parameters. The caller sets its ID.
func (m Message) Withdraw() Message { return m.relatedMessage(LabelWithdraw) }

// Notify returns the Notification that gives s as the status of m, a mapping that
// we sent. The caller sets its ID. Send it only if both ends' mappings had a PW
// status; otherwise withdraw the label on a fault (RFC 8077 6.3.3).
func (m Message) Notify(s PWStatus) Message {
	answer := m.relatedMessage(Notification)
	answer.Status.Code, answer.HasStatus = StatusPWStatus, true
	answer.PWStatus, answer.HasPWStatus = s, true
	return answer
}

// Release returns the Label Release that refuses m, a mapping received, or that
// answers m, a Label Withdraw. It has the FEC, the label and a group wildcard's
// group ID, but no parameters. Unless s is [StatusSuccess], it also has a status
// that names m. The caller sets its ID.
func (m Message) Release(s Status) Message {
	answer := m.relatedMessage(LabelRelease)
	if s != StatusSuccess {
		answer.Status = StatusTLV{Code: s, Fatal: s.Fatal(), MessageID: m.ID, MessageType: m.Type}
		answer.HasStatus = true
	}
	return answer
}
