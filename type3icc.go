package aii

import "net/netip"

// An ICC_Operator_ID AII on the wire, with sizes in octets:
//
//	+--------+-----------+-------------+--------+-------+
//	| type 3 | length 16 | operator ID | prefix | AC ID |
//	+--------+-----------+-------------+--------+-------+
//	    1          1            8          4        4

const iccLen = 16 // the draft says 14, but its fields take 16

// Type3ICC is like [Type2], but names the provider by an ITU-T carrier code
// (draft-chen-pwe3-mpls-tp-aii-icc-01 section 2). The draft expired, and IANA
// gave type 3 to an ATM/FR control channel. It is valid if Operator is.
type Type3ICC struct {
	Operator OperatorID
	Prefix   uint32 // the PE, usually by its IPv4 loopback address
	ACID     uint32 // the attachment circuit on that PE
}

// Type3ICCFromAddr returns the Type3ICC whose prefix is an IPv4 or IPv4-mapped address.
func Type3ICCFromAddr(op OperatorID, loopback netip.Addr, acID uint32) (Type3ICC, error) {
	prefix, err := ipv4Of("loopback", loopback)
	if err == nil {
		err = op.check()
	}
	if err != nil {
		return Type3ICC{}, err
	}
	return Type3ICC{op.upper(), prefix, acID}, nil
}

// ParseType3ICC reads "icc:USACME:192.0.2.1:100".
func ParseType3ICC(s string) (Type3ICC, error) { return parseType3ICC(s) }

func parseType3ICC[T text](in T) (Type3ICC, error) {
	s := scan(in)
	s.expectWord(wholeText, "icc:")
	return finish(&s, "ICC AII", s.icc())
}

func (s *scanner[T]) icc() Type3ICC { return Type3ICC{s.operator(false), s.prefix(), s.acID()} }

// Type3ICC views a as an ICC_Operator_ID AII, or says why it is none with
// [ErrKind]. It raises a lower-case carrier code.
func (a AII) Type3ICC() (Type3ICC, error) {
	if a.id.kind() != KindType3ICC {
		return Type3ICC{}, a.id.notA(KindType3ICC)
	}
	return a.id.icc(), nil
}

func (t *tlv) operator() OperatorID { return OperatorID(t.head[2:]) }

func (t *tlv) icc() Type3ICC {
	return Type3ICC{t.operator().upper(), be.Uint32(t.head[10:]), be.Uint32(t.head[14:])}
}

// AII returns t encoded. An invalid t is [ErrInvalid].
func (t Type3ICC) AII() (AII, error) {
	if err := t.Operator.check(); err != nil {
		return AII{}, err
	}
	return t.aii(), nil
}

func (t Type3ICC) aii() (a AII) {
	a.id.head[0], a.id.head[1] = codeICC, iccLen
	*(*OperatorID)(a.id.head[2:]) = t.Operator.upper()
	be.PutUint32(a.id.head[10:], t.Prefix)
	be.PutUint32(a.id.head[14:], t.ACID)
	return a
}

// AppendTo appends the TLV to b. An invalid t is [ErrInvalid].
func (t Type3ICC) AppendTo(b []byte) ([]byte, error) {
	if err := t.Operator.check(); err != nil {
		return b, err
	}
	return t.aii().AppendTo(b)
}

// UnmarshalBinary reads b, which must be exactly one TLV of this format.
func (t *Type3ICC) UnmarshalBinary(b []byte) error { return unmarshalView(t, b, AII.Type3ICC) }

func (t Type3ICC) appendText(b []byte) []byte {
	return appendCircuit(t.Operator.appendText(append(b, "icc:"...)), t.Prefix, t.ACID)
}

// String returns text such as "icc:USACME:192.0.2.1:100".
func (t Type3ICC) String() string { return string(t.appendText(make([]byte, 0, textRoom))) }

// AppendText appends the text of String to b. An invalid t is [ErrInvalid].
func (t Type3ICC) AppendText(b []byte) ([]byte, error) {
	if err := t.Operator.check(); err != nil {
		return b, err
	}
	return t.appendText(b), nil
}

// UnmarshalText reads what [ParseType3ICC] does.
func (t *Type3ICC) UnmarshalText(b []byte) error {
	v, err := parseType3ICC(b)
	return store(t, v, err)
}
