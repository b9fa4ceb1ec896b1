package aii

// Check validates m against the RFCs' rules for its type. It returns an error wrapping
// [ErrMissing] if m lacks a mandatory TLV. It returns an error wrapping [ErrInvalid] if m
// has a TLV or a wildcard that is not allowed there, or if [Message.AppendTo] would fail.
//
// Check does not look for unknown TLVs in Other. If the caller does not know a TLV there
// whose U bit is clear, it should answer with [StatusUnknownTLV].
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

// isWithdrawOrRelease reports whether t is one of the two messages that end the use of a
// label.
func (t MessageType) isWithdrawOrRelease() bool { return t == LabelWithdraw || t == LabelRelease }

// isGroup129 reports whether m names a group by its PW group ID TLV.
func (m *Message) isGroup129() bool { return m.FEC.typ == FECGeneralized && m.FEC.gid.GroupWildcard }

// missingTLV returns the name of a mandatory TLV that m lacks, or "" if it lacks none.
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

// allowsFEC reports whether the FEC of m is allowed in a message of its type. Only
// wildcards are restricted.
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

// Covers reports whether m applies to a stored mapping. It returns false unless m is a
// Label Withdraw, a Label Release or a Notification, and mapping names one pseudowire.
//
// The message applies if its FEC has the same [FEC.Key] as the mapping's, is a group
// wildcard with the mapping's FEC type and group ID, is a typed wildcard that matches, or
// is the wildcard. A Withdraw or Release that has a label applies only to a mapping with
// that label.
//
// Test a Withdraw or Notification from a peer against the mappings received from that
// peer. Test a Release against the mappings sent to it.
func (m Message) Covers(mapping Message) bool { return m.covers(&mapping) }

// covers takes pointers so that Covers can be inlined, which saves a copy of each message.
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

// relatedMessage returns a new message of type t about the same pseudowires as m.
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

// Withdraw returns the Label Withdraw for m, which is a mapping that the caller has sent.
// The result has the FEC and the label of m, but no interface parameters. The caller must
// set its ID.
func (m Message) Withdraw() Message { return m.relatedMessage(LabelWithdraw) }

// Notify returns a Notification that reports the PW status s for m, which is a mapping
// that the caller has sent. The caller must set its ID.
//
// Send the Notification only if the mappings of both ends had a PW status TLV. Otherwise,
// signal a fault by withdrawing the label (RFC 8077 6.3.3).
func (m Message) Notify(s PWStatus) Message {
	answer := m.relatedMessage(Notification)
	answer.Status.Code, answer.HasStatus = StatusPWStatus, true
	answer.PWStatus, answer.HasPWStatus = s, true
	return answer
}

// Release returns the Label Release for m, which is either a received mapping to refuse or
// a Label Withdraw to answer. The result has the FEC and the label of m, and the group ID
// if the FEC is a group wildcard, but no interface parameters. Unless s is
// [StatusSuccess], it also has a Status TLV with the code s that refers to m. The caller
// must set its ID.
func (m Message) Release(s Status) Message {
	answer := m.relatedMessage(LabelRelease)
	if s != StatusSuccess {
		answer.Status = StatusTLV{Code: s, Fatal: s.Fatal(), MessageID: m.ID, MessageType: m.Type}
		answer.HasStatus = true
	}
	return answer
}
