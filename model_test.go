package aii_test

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/aii/aii"
	"pgregory.net/rapid"
)

// The oracle for aggregation: aggregates as strings of "0" and "1", in lists.

type model struct {
	kind aii.Kind
	bits string
}

var hierarchicalKinds = []aii.Kind{aii.KindType2, aii.KindType3ICC, aii.KindShortPrefix, aii.KindLongPrefix}

// prefixField returns the first and last length at which a bit of the prefix field is the last bit.
func (m model) prefixField() (first, last int) {
	switch m.kind {
	case aii.KindType3ICC:
		return 65, 96
	case aii.KindLongPrefix:
		return 33, 288
	}
	return 33, 64
}

func (m model) covers(n model) bool { return m.kind == n.kind && strings.HasPrefix(n.bits, m.bits) }

func (m model) octets() []byte {
	b := make([]byte, 36)
	for i, c := range m.bits {
		b[i/8] |= byte(c-'0') << (7 - i%8)
	}
	return b
}

func (m model) compare(n model) int {
	return cmp.Or(cmp.Compare(m.kind, n.kind), slices.Compare(m.octets(), n.octets()), cmp.Compare(len(m.bits), len(n.bits)))
}

// first returns the AII that m is, or else its first address, from its wire form.
func (m model) first() (a aii.AII, names model) {
	b, n := m.octets(), len(m.bits)
	padded := func(to int) model { return model{m.kind, m.bits + strings.Repeat("0", to-n)} }
	switch {
	case m.kind == aii.KindType2:
		return must(aii.New(2, b[:12])), padded(96)
	case m.kind == aii.KindType3ICC && n == 0:
		return aii.AII{}, model{}
	case m.kind == aii.KindType3ICC:
		return must(aii.New(3, b[:16])), padded(128)
	case m.kind == aii.KindShortPrefix && n == 96:
		return must(aii.New(1, join([]byte{0}, b[:4], []byte{32}, b[4:12]))), m
	case m.kind == aii.KindShortPrefix:
		return must(aii.New(1, join([]byte{0}, b[:4], []byte{byte(n - 32)}, b[4:8]))), m
	}
	return must(aii.New(2, join([]byte{0}, b[:4], []byte{byte(n - 32)}, b[4:]))), m
}

func (m model) aggregate() aii.Aggregate {
	b := m.octets()
	word := func(i int) uint32 { return binary.BigEndian.Uint32(b[4*i:]) }
	switch m.kind {
	case aii.KindType2:
		return must(aii.Type2{GlobalID: word(0), Prefix: word(1), ACID: word(2)}.Aggregate(len(m.bits)))
	case aii.KindType3ICC:
		return must(aii.Type3ICC{Operator: aii.OperatorID(b), Prefix: word(2), ACID: word(3)}.Aggregate(len(m.bits)))
	}
	a, _ := m.first()
	return must(a.Aggregate())
}

// modelOf makes a valid model of any four octets. They choose among few
// addresses and favour the edges of fields, so that models often overlap.
func modelOf(choice [4]byte) model {
	m := model{kind: hierarchicalKinds[choice[0]%4]}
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
	case m.kind == aii.KindType3ICC && n > 0:
		n = max(n, 64)
	case m.kind == aii.KindShortPrefix && n > 64:
		n = 96
	case m.kind == aii.KindShortPrefix || m.kind == aii.KindLongPrefix:
		n = max(n, 32)
	}
	flip := func(bit int) {
		if bit >= 0 && (m.kind != aii.KindType3ICC || bit >= 64) {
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
	bits := make([]byte, n)
	for i := range bits {
		bits[i] = '0' + address[i/8]>>(7-i%8)&1
	}
	m.bits = string(bits)
	return m
}

func genModelOf(kind *rapid.Generator[byte]) *rapid.Generator[model] {
	return rapid.Custom(func(t *rapid.T) model {
		// rapid favours small numbers; the complement favours the edges.
		return modelOf([4]byte{kind.Draw(t, "kind"), ^rapid.Byte().Draw(t, "length"), rapid.Byte().Draw(t, "last bits"), rapid.Byte().Draw(t, "other bit")})
	})
}

var (
	genModel     = genModelOf(rapid.ByteMax(7))
	genAggregate = rapid.Map(genModel, model.aggregate)
)

// refSummarize drops and joins pairs until nothing changes.
func refSummarize(in []model) []model {
	list := slices.Clone(in)
again:
	for i, m := range list {
		for j, n := range list {
			first, last := m.prefixField()
			size := len(m.bits)
			switch {
			case i == j:
				continue
			case m.covers(n):
			case size == len(n.bits) && first <= size && size <= last && (model{m.kind, m.bits[:size-1]}).covers(n):
				list[i].bits = m.bits[:size-1]
			default:
				continue
			}
			list = slices.Delete(list, j, j+1)
			goto again
		}
	}
	slices.SortFunc(list, model.compare)
	return list
}

func aggregatesOf(models []model) (out []aii.Aggregate) {
	for _, m := range models {
		out = append(out, m.aggregate())
	}
	return out
}
