package aii

import "strconv"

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
	s := scan(in)
	return finish(&s, "operator ID", s.operator(true))
}

// operator reads an operator ID, and a "::" inside it if split is set.
func (s *scanner[T]) operator(split bool) (o OperatorID) {
	for n := 0; ; n++ {
		if split && n == countryLen {
			s.word("::")
		}
		c := toUpper(s.peek())
		if !isUpper(c) && !isDigit(c) {
			break
		}
		if n == len(o) {
			s.fail("operator ID", "too long for "+operatorRule)
			return o
		}
		copy(o[:], o[1:])
		o[len(o)-1] = c
		s.pos++
	}
	if !o.isValid() {
		s.fail("operator ID", "expected "+operatorRule)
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
		if !isUpper(c) && (i < countryLen || !isDigit(c) && !isLower(c)) {
			return false
		}
	}
	return len(code) > countryLen
}

// fault describes an invalid o.
func (o OperatorID) fault() string {
	return strconv.QuoteToASCII(string(o[:])) + " is not zero octets, then 2 capitals, then 1 to 6 letters or digits"
}

func (o OperatorID) check() error {
	if !o.isValid() {
		return invalid("operator ID", o.fault())
	}
	return nil
}

func (o OperatorID) upper() OperatorID {
	for i, c := range o {
		o[i] = toUpper(c)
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
		return appendHex(append(b, "0x"...), o[:])
	}
	o = o.upper()
	return append(b, o[o.start():]...)
}

// String returns text such as "USACME", or the octets in hex if o is invalid.
func (o OperatorID) String() string { return string(o.appendText(make([]byte, 0, textRoom))) }

// AppendText appends the text of String to b. An invalid o is [ErrInvalid].
func (o OperatorID) AppendText(b []byte) ([]byte, error) {
	if err := o.check(); err != nil {
		return b, err
	}
	return o.appendText(b), nil
}

// UnmarshalText reads what [ParseOperatorID] does.
func (o *OperatorID) UnmarshalText(b []byte) error {
	v, err := parseOperatorID(b)
	return store(o, v, err)
}
