package aii

import (
	"net/netip"
	"strconv"

	"github.com/aii/aii/internal/printer"
	"github.com/aii/aii/internal/scan"
)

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
	return Type3ICC{Operator: op.upper(), Prefix: prefix, ACID: acID}, nil
}

// ParseType3ICC reads "icc:USACME:192.0.2.1:100".
func ParseType3ICC(s string) (Type3ICC, error) { return parseType3ICC(s) }

func parseType3ICC[T text](in T) (Type3ICC, error) {
	s := newScanner(in)
	s.ExpectWord(scan.WholeText, "icc:")
	return finish(&s, "ICC AII", s.icc())
}

func (s *scanner[T]) icc() Type3ICC {
	return Type3ICC{Operator: s.operator(false), Prefix: s.prefix(), ACID: s.acID()}
}

// Type3ICC views a as an ICC_Operator_ID AII, or says why it is none with
// [ErrKind]. It raises a lower-case carrier code.
func (a AII) Type3ICC() (Type3ICC, error) {
	if a.id.kind() != KindType3ICC {
		return Type3ICC{}, a.id.kindError(KindType3ICC)
	}
	return a.id.icc(), nil
}

func (t *tlv) operator() OperatorID { return OperatorID(t.head[2:]) }

func (t *tlv) icc() Type3ICC {
	return Type3ICC{Operator: t.operator().upper(), Prefix: be.Uint32(t.head[10:]), ACID: be.Uint32(t.head[14:])}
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

// AppendBinary is the same as AppendTo.
func (t Type3ICC) AppendBinary(b []byte) ([]byte, error) { return t.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (t Type3ICC) MarshalBinary() ([]byte, error) {
	return cloneResult(t.AppendTo(make([]byte, 0, wireBufSize)))
}

// UnmarshalBinary reads b, which must be exactly one TLV of this format.
func (t *Type3ICC) UnmarshalBinary(b []byte) error { return unmarshalFormat(t, b, AII.Type3ICC) }

func (t Type3ICC) appendText(b []byte) []byte {
	b = append(b, "icc:"...)
	b = t.Operator.appendText(b)
	return appendCircuit(b, t.Prefix, t.ACID)
}

// String returns text such as "icc:USACME:192.0.2.1:100".
func (t Type3ICC) String() string { return string(t.appendText(make([]byte, 0, textBufSize))) }

// AppendText appends the text of String to b. An invalid t is [ErrInvalid].
func (t Type3ICC) AppendText(b []byte) ([]byte, error) {
	if err := t.Operator.check(); err != nil {
		return b, err
	}
	return t.appendText(b), nil
}

// MarshalText returns what AppendText appends.
func (t Type3ICC) MarshalText() ([]byte, error) {
	return cloneResult(t.AppendText(make([]byte, 0, textBufSize)))
}

// UnmarshalText reads what [ParseType3ICC] does.
func (t *Type3ICC) UnmarshalText(b []byte) error {
	v, err := parseType3ICC(b)
	return store(t, v, err)
}

const (
	countryLen   = 2
	operatorRule = "2 letters, then 1 to 6 letters or digits"
)

// OperatorID is an ICC_Operator_ID (RFC 6923 3): a country code of two capitals
// and a carrier code of one to six letters or digits, with zero octets in front.
// A lower-case carrier code counts as its capitals. The zero value is invalid.
type OperatorID [8]byte

// ParseOperatorID reads "USACME" or "US::ACME".
func ParseOperatorID(s string) (OperatorID, error) { return parseOperatorID(s) }

func parseOperatorID[T text](in T) (OperatorID, error) {
	s := newScanner(in)
	return finish(&s, "operator ID", s.operator(true))
}

// operator reads an operator ID, and a "::" inside it if split is set.
func (s *scanner[T]) operator(split bool) (o OperatorID) {
	for n := 0; ; n++ {
		if split && n == countryLen {
			s.Word("::")
		}
		c := scan.ToUpper(s.Peek())
		if !scan.IsUpper(c) && !scan.IsDigit(c) {
			break
		}
		if n == len(o) {
			s.Fail("operator ID", "too long for "+operatorRule)
			return o
		}
		copy(o[:], o[1:])
		o[len(o)-1] = c
		s.Advance(1)
	}
	if !o.isValid() {
		s.Fail("operator ID", "expected "+operatorRule)
	}
	return o
}

// start returns the index of the country code.
func (o OperatorID) start() (i int) {
	for i < len(o) && o[i] == 0 {
		i++
	}
	return i
}

func (o OperatorID) isValid() bool {
	code := o[o.start():]
	for i, c := range code {
		if !scan.IsUpper(c) && (i < countryLen || !scan.IsDigit(c) && !scan.IsLower(c)) {
			return false
		}
	}
	return len(code) > countryLen
}

// fault describes an invalid o.
func (o OperatorID) invalidReason() string {
	return strconv.QuoteToASCII(string(o[:])) + " is not zero octets, then 2 capitals, then 1 to 6 letters or digits"
}

func (o OperatorID) check() error {
	if !o.isValid() {
		return invalid("operator ID", o.invalidReason())
	}
	return nil
}

func (o OperatorID) upper() OperatorID {
	for i, c := range o {
		o[i] = scan.ToUpper(c)
	}
	return o
}

// Country returns the country code, or "" if o is invalid.
func (o OperatorID) Country() string {
	if !o.isValid() {
		return ""
	}
	return o.String()[:countryLen]
}

// Carrier returns the carrier code, or "" if o is invalid.
func (o OperatorID) Carrier() string {
	if !o.isValid() {
		return ""
	}
	return o.String()[countryLen:]
}

func (o OperatorID) appendText(b []byte) []byte {
	if !o.isValid() {
		b = append(b, "0x"...)
		return printer.Hex(b, o[:])
	}
	o = o.upper()
	return append(b, o[o.start():]...)
}

// String returns text such as "USACME", or the octets in hex if o is invalid.
func (o OperatorID) String() string { return string(o.appendText(make([]byte, 0, textBufSize))) }

// AppendText appends the text of String to b. An invalid o is [ErrInvalid].
func (o OperatorID) AppendText(b []byte) ([]byte, error) {
	if err := o.check(); err != nil {
		return b, err
	}
	return o.appendText(b), nil
}

// MarshalText returns what AppendText appends.
func (o OperatorID) MarshalText() ([]byte, error) {
	return cloneResult(o.AppendText(make([]byte, 0, textBufSize)))
}

// UnmarshalText reads what [ParseOperatorID] does.
func (o *OperatorID) UnmarshalText(b []byte) error {
	v, err := parseOperatorID(b)
	return store(o, v, err)
}
