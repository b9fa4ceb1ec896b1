package aii

import (
	"cmp"
	"fmt"
	"slices"
)

// Aggregate is a set of identifiers of one kind that start with the same bits
// (RFC 7267 4.1.1), as a [net/netip.Prefix] is of addresses. The kind is Type 2,
// ICC, Short Prefix or Long Prefix, and kinds never match each other. Global ID 0
// is a number like any other. The zero value is invalid and contains nothing.
type Aggregate struct {
	addr address // zero beyond bits, so that == works
	bits uint16
	kind Kind
}

// Aggregate returns the aggregate of the first bits of t, from 0 to 96.
func (t Type2) Aggregate(bits int) (Aggregate, error) {
	if bits < 0 || bits > spans[KindType2].end {
		return Aggregate{}, invalid("aggregate length", fmt.Sprintf("%d is outside 0 to 96", bits))
	}
	return t.aggregate().widen(bits), nil
}

// Aggregate returns the aggregate of the first bits of t: 0, or 64 to 128,
// since a part of an operator ID names nobody.
func (t Type3ICC) Aggregate(bits int) (Aggregate, error) {
	if bits == 0 {
		return Aggregate{kind: KindType3ICC}, nil
	}
	if s := spans[KindType3ICC]; bits < s.prefixFrom || bits > s.end {
		return Aggregate{}, invalid("aggregate length", fmt.Sprintf("%d is neither 0 nor 64 to 128", bits))
	}
	if err := t.Operator.check(); err != nil {
		return Aggregate{}, err
	}
	return t.aggregate().widen(bits), nil
}

// Aggregate returns exactly what a names. It is [ErrKind] if a is not of the four
// kinds, or is a Short Prefix with an AC ID under a prefix shorter than /32.
func (a AII) Aggregate() (Aggregate, error) {
	var p Aggregate
	switch p.place(&a.id); {
	case !p.IsValid():
		return Aggregate{}, &Error{ErrKind, "AII", 0, fmt.Sprintf("its kind is %v, and only Type 2, ICC, Short Prefix and Long Prefix aggregate", a.Kind())}
	case p.kind == KindShortPrefix && p.shortPrefix() != a.id.shortPrefix():
		return Aggregate{}, &Error{ErrKind, "prefix length", prefixLenAt, "an AC ID under a prefix shorter than /32 has no aggregate of its own"}
	}
	return p, nil
}

// place sets a zero p to the narrowest aggregate that contains t, if there is one.
func (p *Aggregate) place(t *tlv) {
	switch t.kind() {
	case KindType2:
		// Field by field: copying a value just built stalls the CPU, on every lookup.
		v := t.type2()
		p.addr[0], p.addr[1], p.addr[2], p.bits, p.kind = v.GlobalID, v.Prefix, v.ACID, 96, KindType2
	case KindType3ICC:
		*p = t.icc().aggregate()
	case KindShortPrefix:
		*p = t.shortPrefix().aggregate()
	case KindLongPrefix:
		*p = t.longPrefix().aggregate()
	}
}

// Each kind's fields into an address, and out again.

func (t Type2) aggregate() Aggregate {
	return Aggregate{address{t.GlobalID, t.Prefix, t.ACID}, 96, KindType2}
}

func (p Aggregate) type2() Type2 { return Type2{p.addr[0], p.addr[1], p.addr[2]} }

func (t Type3ICC) aggregate() Aggregate {
	o := t.Operator.upper()
	return Aggregate{address{be.Uint32(o[:]), be.Uint32(o[4:]), t.Prefix, t.ACID}, 128, KindType3ICC}
}

func (p Aggregate) icc() Type3ICC {
	t := Type3ICC{Prefix: p.addr[2], ACID: p.addr[3]}
	be.PutUint64(t.Operator[:], uint64(p.addr[0])<<32|uint64(p.addr[1]))
	return t
}

func (p ShortPrefix) aggregate() Aggregate {
	if p.PrefixLen == shortBits && p.ACID != 0 {
		return Aggregate{address{p.GlobalID, p.Prefix, p.ACID}, 96, KindShortPrefix}
	}
	return Aggregate{address{p.GlobalID, p.Prefix}, 32 + uint16(p.PrefixLen), KindShortPrefix}
}

func (p Aggregate) shortPrefix() ShortPrefix {
	return ShortPrefix{p.addr[0], uint8(min(p.bits-32, shortBits)), p.addr[1], p.addr[2]}
}

func (p LongPrefix) aggregate() Aggregate {
	q := Aggregate{address{p.GlobalID}, 32 + p.PrefixLen, KindLongPrefix}
	for i := range len(p.Prefix) / 4 {
		q.addr[1+i] = be.Uint32(p.Prefix[4*i:])
	}
	return q
}

func (p Aggregate) longPrefix() LongPrefix {
	l := LongPrefix{GlobalID: p.addr[0], PrefixLen: p.bits - 32}
	for i, word := range p.addr[1:] {
		be.PutUint32(l.Prefix[4*i:], word)
	}
	return l
}

// widen returns the aggregate of p's first bits.
func (p Aggregate) widen(bits int) Aggregate {
	p.bits = uint16(bits)
	p.addr.keep(bits)
	return p
}

// IsValid reports whether p is not the zero value.
func (p Aggregate) IsValid() bool { return p.kind != KindNull }

func (p Aggregate) check() error {
	if !p.IsValid() {
		return invalid("aggregate", "the zero Aggregate names nothing")
	}
	return nil
}

// Kind returns the kind of the identifiers in p, or [KindNull] if p is invalid.
func (p Aggregate) Kind() Kind { return p.kind }

// Bits returns the length, counted from the first bit of the Global ID or operator
// ID. A Short or Long Prefix has 32 more than its PrefixLen, and a Short Prefix
// with an AC ID has 96.
func (p Aggregate) Bits() int { return int(p.bits) }

// AII returns a Short or Long Prefix's own TLV, and a Type 2 or ICC aggregate's
// first address. The ICC default route has no operator, so it is [ErrInvalid].
func (p Aggregate) AII() (AII, error) {
	switch p.kind {
	case KindType2:
		return p.type2().AII(), nil
	case KindType3ICC:
		return p.icc().AII()
	case KindShortPrefix:
		return p.shortPrefix().AII()
	case KindLongPrefix:
		return p.longPrefix().AII()
	}
	return AII{}, p.check()
}

// Contains reports whether all that a names is in p. A Short Prefix with an AC ID
// under a prefix shorter than /32 is judged by its prefix alone.
func (p Aggregate) Contains(a AII) bool {
	var q Aggregate
	q.place(&a.id)
	return p.Covers(q)
}

// Covers reports whether all of q is in p. A valid aggregate covers itself.
func (p Aggregate) Covers(q Aggregate) bool { return p.IsValid() && p.kind == q.kind && p.leads(&q) }

// leads reports whether q starts with p's bits, whatever their kinds.
func (p *Aggregate) leads(q *Aggregate) bool {
	return p.bits <= q.bits && p.addr.common(&q.addr, int(p.bits)) == int(p.bits)
}

// Compare returns -1, 0 or +1, ordering by kind, then address, then length.
// An aggregate thus comes just before those that it covers.
func (p Aggregate) Compare(q Aggregate) int {
	if p.kind != q.kind {
		return cmp.Compare(p.kind, q.kind)
	}
	return cmp.Or(slices.Compare(p.addr[:], q.addr[:]), cmp.Compare(p.bits, q.bits))
}

// CheckSource returns [ErrSource] unless one of allowed contains the SAII
// (RFC 5003 5). A group wildcard has no SAII, so it never passes.
func (f GIDFEC) CheckSource(allowed ...Aggregate) error {
	if f.GroupWildcard {
		return &Error{ErrSource, "SAII", noOffset, "a group wildcard has none"}
	}
	var source Aggregate
	if source.place(&f.SAII.id); source.within(allowed) {
		return nil
	}
	return notAllowed("SAII", f.SAII.String())
}

func (p Aggregate) within(allowed []Aggregate) bool {
	return slices.ContainsFunc(allowed, func(q Aggregate) bool { return q.Covers(p) })
}

func notAllowed(field, source string) error {
	return &Error{ErrSource, field, noOffset, source + " is outside what the peer may claim"}
}
