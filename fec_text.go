package aii

import "math"

// ParseFEC reads what the elements' String methods print:
//
//	fec129 ethernet cw agi=65000:100 saii=192.0.2.1 taii=192.0.2.2
//	fec129 ethernet group-wildcard
//	fec128 ethernet cw group=7 id=42 mtu=1500
//	fec128 ethernet group=7 group-wildcard
//	typed-wildcard fec129 ethernet
//	wildcard
//
// A null AGI and group 0 may be left out. An element that would not encode is refused.
func ParseFEC(s string) (FEC, error) { return parseFEC(s) }

func parseFEC[T text](in T) (FEC, error) {
	s := scan(in)
	f := s.fec()
	if _, err := f.size(); err != nil {
		s.fail(wholeText, err.Error())
	}
	return finish(&s, fecName, f)
}

func (s *scanner[T]) fec() FEC {
	switch {
	case s.word("fec129"):
		return s.fec129().FEC()
	case s.word("fec128"):
		return s.fec128().FEC()
	case s.name("typed-wildcard"):
		w := TypedWildcard{FECType: FECPWid}
		if s.next("fec129") {
			w.FECType = FECGeneralized
		} else if !s.next("fec128") {
			s.expected("FEC type", `" fec128" or " fec129"`)
		}
		w.PWType = s.nextPWType()
		return w.FEC()
	case !s.word(wildcardName):
		s.expected(wholeText, `"fec128", "fec129", "typed-wildcard" or "wildcard"`)
	}
	return WildcardFEC()
}

func (s *scanner[T]) nextPWType() PWType {
	if !s.space() {
		s.expected("PW type", "a space")
	}
	return s.pwType(false)
}

func (s *scanner[T]) fec129() GIDFEC {
	f := GIDFEC{PWType: s.nextPWType(), ControlWord: s.next("cw"), GroupWildcard: s.next("group-wildcard")}
	if f.GroupWildcard {
		return f
	}
	if s.next("agi=") {
		f.AGI = s.agiWord()
	}
	s.key("SAII", "saii=")
	f.SAII = s.aiiWord()
	s.key("TAII", "taii=")
	f.TAII = s.aiiWord()
	return f
}

func (s *scanner[T]) fec128() PWidFEC {
	f := PWidFEC{PWType: s.nextPWType(), ControlWord: s.next("cw")}
	if s.next("group=") {
		f.GroupID = s.number("group ID", math.MaxUint32)
	}
	if f.GroupWildcard = s.next("group-wildcard"); f.GroupWildcard {
		return f
	}
	s.key("PW ID", "id=")
	if f.PWID = s.number("PW ID", math.MaxUint32); s.space() {
		f.Params = s.params()
	}
	return f
}

func (f *FEC) appendText(b []byte) []byte {
	switch f.typ {
	case FECGeneralized:
		return f.gid.appendText(b)
	case FECPWid:
		return f.pwid().appendText(b)
	case FECTypedWildcard:
		return f.typed().appendText(b)
	case FECWildcard:
		return append(b, wildcardName...)
	}
	return append(b, "invalid FEC"...)
}

// String returns the element's own text, "wildcard" or "invalid FEC".
func (f FEC) String() string { return string(f.appendText(make([]byte, 0, lineRoom))) }

// AppendText appends the text of String to b. What does not encode is [ErrInvalid].
func (f FEC) AppendText(b []byte) ([]byte, error) {
	if _, err := f.size(); err != nil {
		return b, err
	}
	return f.appendText(b), nil
}

// UnmarshalText reads what [ParseFEC] does.
func (f *FEC) UnmarshalText(b []byte) error {
	v, err := parseFEC(b)
	return store(f, v, err)
}
