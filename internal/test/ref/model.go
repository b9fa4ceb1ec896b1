package ref

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
)

// The oracle for aggregation: aggregates as strings of "0" and "1", in lists.

type Model struct {
	Kind aii.Kind
	Bits string
}

var HierarchicalKinds = []aii.Kind{aii.KindType2, aii.KindType3ICC, aii.KindShortPrefix, aii.KindLongPrefix}

// prefixField returns the first and last length at which a bit of the prefix field is the last bit.
func (m Model) prefixField() (first, last int) {
	switch m.Kind {
	case aii.KindType3ICC:
		return 65, 96
	case aii.KindLongPrefix:
		return 33, 288
	}
	return 33, 64
}

func (m Model) Covers(n Model) bool { return m.Kind == n.Kind && strings.HasPrefix(n.Bits, m.Bits) }

func (m Model) Octets() []byte {
	b := make([]byte, 36)
	for i, c := range m.Bits {
		b[i/8] |= byte(c-'0') << (7 - i%8)
	}
	return b
}

func (m Model) Compare(n Model) int {
	return cmp.Or(cmp.Compare(m.Kind, n.Kind), slices.Compare(m.Octets(), n.Octets()), cmp.Compare(len(m.Bits), len(n.Bits)))
}

// First returns the AII that equals m, or else the lowest AII in m. It builds the AII from
// its wire form.
func (m Model) First() (a aii.AII, names Model) {
	b, n := m.Octets(), len(m.Bits)
	padded := func(to int) Model { return Model{m.Kind, m.Bits + strings.Repeat("0", to-n)} }
	switch {
	case m.Kind == aii.KindType2:
		return check.Must(aii.New(2, b[:12])), padded(96)
	case m.Kind == aii.KindType3ICC && n == 0:
		return aii.AII{}, Model{}
	case m.Kind == aii.KindType3ICC:
		return check.Must(aii.New(3, b[:16])), padded(128)
	case m.Kind == aii.KindShortPrefix && n == 96:
		return check.Must(aii.New(1, Join([]byte{0}, b[:4], []byte{32}, b[4:12]))), m
	case m.Kind == aii.KindShortPrefix:
		return check.Must(aii.New(1, Join([]byte{0}, b[:4], []byte{byte(n - 32)}, b[4:8]))), m
	}
	return check.Must(aii.New(2, Join([]byte{0}, b[:4], []byte{byte(n - 32)}, b[4:]))), m
}

func (m Model) Aggregate() aii.Aggregate {
	b := m.Octets()
	word := func(i int) uint32 { return binary.BigEndian.Uint32(b[4*i:]) }
	switch m.Kind {
	case aii.KindType2:
		return check.Must(aii.Type2{GlobalID: word(0), Prefix: word(1), ACID: word(2)}.Aggregate(len(m.Bits)))
	case aii.KindType3ICC:
		return check.Must(aii.Type3ICC{Operator: aii.OperatorID(b), Prefix: word(2), ACID: word(3)}.Aggregate(len(m.Bits)))
	}
	a, _ := m.First()
	return check.Must(a.Aggregate())
}

// ModelOf makes a valid model of any four octets. They choose among few
// addresses and favour the edges of fields, so that models often overlap.
func ModelOf(choice [4]byte) Model {
	m := Model{Kind: HierarchicalKinds[choice[0]%4]}
	address := []byte("\x00\x00USACME" + strings.Repeat("\x5a", 28))
	if choice[0]&4 != 0 {
		address[3] ^= 1
		address[7] ^= 1
	}
	first, last := m.prefixField()
	end := max(last, min(last+32, 288))
	n := int(choice[1]) * end / 127
	if choice[1] > 127 {
		edges := []int{0, 31, first - 1, first, first + 1, last - 2, last - 1, last, last + 1, end - 1, end, end, 159, 160, 161}
		n = min(edges[int(choice[1])%len(edges)], end)
	}
	switch {
	case m.Kind == aii.KindType3ICC && n > 0:
		n = max(n, 64)
	case m.Kind == aii.KindShortPrefix && n > 64:
		n = 96
	case m.Kind == aii.KindShortPrefix || m.Kind == aii.KindLongPrefix:
		n = max(n, 32)
	}
	flip := func(bit int) {
		if bit >= 0 && (m.Kind != aii.KindType3ICC || bit >= 64) {
			address[bit/8] ^= 0x80 >> (bit % 8)
		}
	}
	for i := range 3 {
		if choice[2]>>i&1 != 0 {
			flip(n - 1 - i)
		}
	}
	if choice[3] > 127 {
		flip(int(choice[3]-128) * n / 128)
	}
	m.Bits = BitString(address)[:n]
	return m
}

// Summarize drops and joins pairs until nothing changes.
func Summarize(in []Model) []Model {
	list := slices.Clone(in)
again:
	for i, m := range list {
		for j, n := range list {
			first, last := m.prefixField()
			size := len(m.Bits)
			switch {
			case i == j:
				continue
			case m.Covers(n):
			case size == len(n.Bits) && first <= size && size <= last && (Model{m.Kind, m.Bits[:size-1]}).Covers(n):
				list[i].Bits = m.Bits[:size-1]
			default:
				continue
			}
			list = slices.Delete(list, j, j+1)
			goto again
		}
	}
	slices.SortFunc(list, Model.Compare)
	return list
}

func AggregatesOf(models []Model) (out []aii.Aggregate) {
	for _, m := range models {
		out = append(out, m.Aggregate())
	}
	return out
}

// BitString returns the bits of b as "0" and "1".
func BitString(b []byte) string {
	bits := make([]byte, 8*len(b))
	for i := range bits {
		bits[i] = '0' + b[i/8]>>(7-i%8)&1
	}
	return string(bits)
}

// ModelOfAII returns the narrowest aggregate that contains a, or the zero Model if a has
// none. It also reports whether that aggregate is exactly what a names.
func ModelOfAII(a aii.AII) (m Model, isExact bool) {
	kind, v := Format(a.Type(), a.Value())
	switch kind {
	case aii.KindType2, aii.KindType3ICC:
		return Model{kind, BitString(v)}, true
	case aii.KindShortPrefix:
		bits := BitString(Join(v[1:5], v[6:]))
		if v[5] == 32 {
			return Model{kind, bits}, true
		}
		return Model{kind, bits[:32+v[5]]}, len(v) == 10
	case aii.KindLongPrefix:
		return Model{kind, BitString(Join(v[1:5], v[6:]))[:32+longPrefixLen(v)]}, true
	}
	return Model{}, false
}

// ModelOfAggregate reads p through its getters. It is the inverse of Model.Aggregate.
func ModelOfAggregate(p aii.Aggregate) Model {
	first, _ := p.AII()
	m, _ := ModelOfAII(first)
	return Model{p.Kind(), m.Bits[:p.Bits()]}
}

// IsValid reports whether some Aggregate has m's kind and bits.
func (m Model) IsValid() bool {
	n := len(m.Bits)
	switch m.Kind {
	case aii.KindType2:
		return n <= 96
	case aii.KindType3ICC:
		kind, canonical := Format(3, m.Octets()[:16])
		return n == 0 || 64 <= n && n <= 128 && kind == m.Kind && strings.HasPrefix(BitString(canonical), m.Bits)
	case aii.KindShortPrefix:
		return 32 <= n && n <= 64 || n == 96 && strings.Contains(m.Bits[64:], "1")
	case aii.KindLongPrefix:
		return 32 <= n && n < 288 || n == 288 && strings.Contains(m.Bits[32:], "1")
	}
	return false
}
