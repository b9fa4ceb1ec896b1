package aii

// The methods that package encoding asks for. Each only calls AppendTo or
// AppendText, so they stand here, out of the way of the formats.

// own moves a result from the stack to the heap, in one allocation of its size.
func own(b []byte, err error) ([]byte, error) { return append([]byte(nil), b...), err }

// AppendBinary is the same as AppendTo.
func (a AII) AppendBinary(b []byte) ([]byte, error) { return a.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (a AII) MarshalBinary() ([]byte, error) { return own(a.AppendTo(make([]byte, 0, wireRoom))) }

// AppendBinary is the same as AppendTo.
func (g AGI) AppendBinary(b []byte) ([]byte, error) { return g.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (g AGI) MarshalBinary() ([]byte, error) { return own(g.AppendTo(make([]byte, 0, wireRoom))) }

// AppendBinary is the same as AppendTo.
func (t Type1) AppendBinary(b []byte) ([]byte, error) { return t.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (t Type1) MarshalBinary() ([]byte, error) { return own(t.AppendTo(make([]byte, 0, wireRoom))) }

// AppendBinary is the same as AppendTo.
func (t Type2) AppendBinary(b []byte) ([]byte, error) { return t.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (t Type2) MarshalBinary() ([]byte, error) { return own(t.AppendTo(make([]byte, 0, wireRoom))) }

// AppendBinary is the same as AppendTo.
func (t Type3ICC) AppendBinary(b []byte) ([]byte, error) { return t.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (t Type3ICC) MarshalBinary() ([]byte, error) { return own(t.AppendTo(make([]byte, 0, wireRoom))) }

// AppendBinary is the same as AppendTo.
func (p ShortPrefix) AppendBinary(b []byte) ([]byte, error) { return p.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (p ShortPrefix) MarshalBinary() ([]byte, error) {
	return own(p.AppendTo(make([]byte, 0, wireRoom)))
}

// AppendBinary is the same as AppendTo.
func (p LongPrefix) AppendBinary(b []byte) ([]byte, error) { return p.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (p LongPrefix) MarshalBinary() ([]byte, error) {
	return own(p.AppendTo(make([]byte, 0, wireRoom)))
}

// AppendBinary is the same as AppendTo.
func (f GIDFEC) AppendBinary(b []byte) ([]byte, error) { return f.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (f GIDFEC) MarshalBinary() ([]byte, error) { return own(f.AppendTo(make([]byte, 0, wireRoom))) }

// AppendBinary is the same as AppendTo.
func (f PWidFEC) AppendBinary(b []byte) ([]byte, error) { return f.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (f PWidFEC) MarshalBinary() ([]byte, error) { return own(f.AppendTo(make([]byte, 0, wireRoom))) }

// AppendBinary is the same as AppendTo.
func (p InterfaceParams) AppendBinary(b []byte) ([]byte, error) { return p.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (p InterfaceParams) MarshalBinary() ([]byte, error) { return p.AppendTo(nil) }

// AppendBinary is the same as AppendTo.
func (w TypedWildcard) AppendBinary(b []byte) ([]byte, error) { return w.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (w TypedWildcard) MarshalBinary() ([]byte, error) {
	return own(w.AppendTo(make([]byte, 0, wireRoom)))
}

// AppendBinary is the same as AppendTo.
func (n MSPWNLRI) AppendBinary(b []byte) ([]byte, error) { return n.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (n MSPWNLRI) MarshalBinary() ([]byte, error) { return own(n.AppendTo(make([]byte, 0, wireRoom))) }

// AppendBinary is the same as AppendTo.
func (n ADNLRI) AppendBinary(b []byte) ([]byte, error) { return n.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (n ADNLRI) MarshalBinary() ([]byte, error) { return own(n.AppendTo(make([]byte, 0, wireRoom))) }

// AppendBinary is the same as AppendTo.
func (f FEC) AppendBinary(b []byte) ([]byte, error) { return f.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (f FEC) MarshalBinary() ([]byte, error) { return own(f.AppendTo(make([]byte, 0, wireRoom))) }

// AppendBinary is the same as AppendTo.
func (m Message) AppendBinary(b []byte) ([]byte, error) { return m.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (m Message) MarshalBinary() ([]byte, error) { return own(m.AppendTo(make([]byte, 0, wireRoom))) }

// AppendBinary is the same as AppendTo.
func (p SwitchingPoint) AppendBinary(b []byte) ([]byte, error) { return p.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (p SwitchingPoint) MarshalBinary() ([]byte, error) {
	return own(p.AppendTo(make([]byte, 0, wireRoom)))
}

// AppendBinary is the same as AppendTo.
func (p PingFEC) AppendBinary(b []byte) ([]byte, error) { return p.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (p PingFEC) MarshalBinary() ([]byte, error) { return own(p.AppendTo(make([]byte, 0, wireRoom))) }

// AppendBinary is the same as AppendTo.
func (s StaticPW) AppendBinary(b []byte) ([]byte, error) { return s.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (s StaticPW) MarshalBinary() ([]byte, error) { return own(s.AppendTo(make([]byte, 0, wireRoom))) }

// MarshalText returns what AppendText appends.
func (a AII) MarshalText() ([]byte, error) { return own(a.AppendText(make([]byte, 0, textRoom))) }

// MarshalText returns what AppendText appends.
func (g AGI) MarshalText() ([]byte, error) { return own(g.AppendText(make([]byte, 0, textRoom))) }

// MarshalText returns what AppendText appends.
func (t Type1) MarshalText() ([]byte, error) { return own(t.AppendText(make([]byte, 0, textRoom))) }

// MarshalText returns what AppendText appends.
func (t Type2) MarshalText() ([]byte, error) { return own(t.AppendText(make([]byte, 0, textRoom))) }

// MarshalText returns what AppendText appends.
func (t Type3ICC) MarshalText() ([]byte, error) { return own(t.AppendText(make([]byte, 0, textRoom))) }

// MarshalText returns what AppendText appends.
func (p ShortPrefix) MarshalText() ([]byte, error) {
	return own(p.AppendText(make([]byte, 0, textRoom)))
}

// MarshalText returns what AppendText appends.
func (p LongPrefix) MarshalText() ([]byte, error) {
	return own(p.AppendText(make([]byte, 0, textRoom)))
}

// MarshalText returns what AppendText appends.
func (o OperatorID) MarshalText() ([]byte, error) {
	return own(o.AppendText(make([]byte, 0, textRoom)))
}

// MarshalText returns what AppendText appends.
func (t PWType) MarshalText() ([]byte, error) { return own(t.AppendText(make([]byte, 0, textRoom))) }

// MarshalText returns what AppendText appends.
func (r RD) MarshalText() ([]byte, error) { return own(r.AppendText(make([]byte, 0, textRoom))) }

// MarshalText returns what AppendText appends.
func (p Aggregate) MarshalText() ([]byte, error) { return own(p.AppendText(make([]byte, 0, textRoom))) }

// MarshalText returns what AppendText appends.
func (p InterfaceParams) MarshalText() ([]byte, error) {
	return own(p.AppendText(make([]byte, 0, lineRoom)))
}

// MarshalText returns what AppendText appends.
func (e Endpoint) MarshalText() ([]byte, error) { return own(e.AppendText(make([]byte, 0, lineRoom))) }

// MarshalText returns what AppendText appends.
func (f FEC) MarshalText() ([]byte, error) { return own(f.AppendText(make([]byte, 0, lineRoom))) }

// MarshalText returns what AppendText appends.
func (t MessageType) MarshalText() ([]byte, error) {
	return own(t.AppendText(make([]byte, 0, textRoom)))
}

// MarshalText returns what AppendText appends.
func (s PWStatus) MarshalText() ([]byte, error) { return own(s.AppendText(make([]byte, 0, lineRoom))) }
