package aii

// ParseAggregate reads an aggregate in one of these forms:
//
//	65000:192.0.2.0:0/56        Type 2; the length counts from the Global ID
//	65000:192.0.2.0/24          the same; with two fields it counts in the prefix
//	65000:192.0.2.1             one PE, a /64; the prefix must be an address
//	icc:USACME:192.0.2.0:0/88   ICC, which also has the forms with two fields
//	icc::0.0.0.0:0/0            the ICC default route
//	65000:192.0.2.1:100         any AII that Parse reads, as by AII.Aggregate;
//	short:2:192.0.2.0/24        this is the form for Short and Long Prefix
func ParseAggregate(s string) (Aggregate, error) { return parseAggregate(s) }

// MustParseAggregate is like [ParseAggregate] but panics on an error. It is for
// constants and tests.
func MustParseAggregate(s string) Aggregate { return must(ParseAggregate(s)) }

func parseAggregate[T text](in T) (Aggregate, error) {
	s := scan(in)
	return finish(&s, "aggregate", s.aggregate())
}

func (s *scanner[T]) aggregate() Aggregate {
	switch hasLength, colons := s.ahead('/'), s.count(':'); {
	case isDigit(s.peek()) && (hasLength || colons == 1):
		t := Type2{GlobalID: s.globalID()}
		isNumber := !s.ahead('.')
		if t.Prefix = s.prefix(); isNumber && s.done() {
			s.fail("prefix", `two plain numbers could be a VPLS ID; for a PE, add "/32"`)
		}
		return s.aggregateTail(t.aggregate())
	case (hasLength || colons == 2) && s.word("icc:"):
		var t Type3ICC
		if s.peek() != ':' {
			t.Operator = s.operator(false)
		}
		t.Prefix = s.prefix()
		p := s.aggregateTail(t.aggregate())
		if _, err := t.Aggregate(p.Bits()); err != nil {
			s.fail("prefix length", "an ICC aggregate has length 0 and no operator ID, or an operator ID and 64 to 128")
		}
		return p
	}
	p, err := s.aii().Aggregate()
	if e, ok := err.(*Error); ok {
		s.fail(wholeText, e.Detail)
	}
	return p
}

// aggregateTail reads what follows the prefix of p: ":0/56", "/24" or nothing.
func (s *scanner[T]) aggregateTail(p Aggregate) Aggregate {
	span := spans[p.kind]
	bits := span.prefixTo
	if s.peek() == ':' {
		p.addr[span.prefixTo/32] = s.acID()
		bits = s.length(span.end)
	} else if !s.done() {
		bits = span.prefixFrom + s.length(span.prefixTo-span.prefixFrom)
	}
	wide := p.widen(bits)
	if wide.addr != p.addr {
		s.spareBits()
	}
	return wide
}

func (p Aggregate) appendText(b []byte) []byte {
	switch {
	case p.kind == KindShortPrefix:
		return p.shortPrefix().appendText(b)
	case p.kind == KindLongPrefix:
		return p.longPrefix().appendText(b)
	case p.kind == KindType2:
		b = p.type2().appendText(b)
	case p.kind == KindType3ICC && p.bits == 0:
		b = appendCircuit(append(b, "icc:"...), 0, 0)
	case p.kind == KindType3ICC:
		b = p.icc().appendText(b)
	default:
		return append(b, "invalid Aggregate"...)
	}
	return appendDecimal(append(b, '/'), uint32(p.bits))
}

// String returns text such as "65000:192.0.2.0:0/56", or "invalid Aggregate".
func (p Aggregate) String() string { return string(p.appendText(make([]byte, 0, textRoom))) }

// AppendText appends the text of String to b. An invalid p is [ErrInvalid].
func (p Aggregate) AppendText(b []byte) ([]byte, error) {
	if err := p.check(); err != nil {
		return b, err
	}
	return p.appendText(b), nil
}

// UnmarshalText reads what [ParseAggregate] does.
func (p *Aggregate) UnmarshalText(b []byte) error {
	v, err := parseAggregate(b)
	return store(p, v, err)
}
