package aii

import (
	"iter"
	"slices"

	"github.com/aii/aii/internal/lpm"
)

// Table maps aggregates to values, and finds the longest aggregate that contains an AII.
// It can serve as the PW AII routing table of RFC 7267 4.1. An entry matches only AIIs of
// its format.
//
// The zero value is an empty table that is ready to use. Like a map, a Table is safe for
// concurrent readers, but a writer needs exclusive access. To copy a Table, use
// [Table.Clone]. Lookups do not allocate, and deleting entries frees their memory.
type Table[V any] struct {
	kinds [len(spans)]lpm.Table[V]
	count int
}

// The compiler exports the bodies of lpm's small functions only if this package has
// inlined them. Without this, an importer's Table calls them, and looks up more slowly.
var _ = (*Table[int]).Lookup

// find returns a pointer to the value of the entry p, or nil if there is no such entry.
func (t *Table[V]) find(p *Aggregate) *V { return t.kinds[p.kind].Find(p.addr[:], p.Bits()) }

// Insert adds the entry p with the value v. If p is already present, Insert replaces its
// value. It returns an error wrapping [ErrInvalid] if p is the zero Aggregate.
func (t *Table[V]) Insert(p Aggregate, v V) error {
	if err := p.check(); err != nil {
		return err
	}
	if old := t.find(&p); old != nil {
		*old = v
		return nil
	}
	t.kinds[p.kind].Add(p.addr[:], p.Bits(), v)
	t.count++
	return nil
}

// Delete removes the entry p, and reports whether it was present. It does not remove the
// entries that p covers.
func (t *Table[V]) Delete(p Aggregate) (found bool) {
	if t.find(&p) == nil {
		return false
	}
	t.kinds[p.kind].Remove(p.addr[:], p.Bits())
	t.count--
	return true
}

func valueAt[V any](value *V) (v V, ok bool) {
	if value == nil {
		return v, false
	}
	return *value, true
}

// Get returns the value of the entry that equals p, and reports whether there is one.
func (t *Table[V]) Get(p Aggregate) (V, bool) { return valueAt(t.find(&p)) }

// Lookup returns the value of the longest entry that contains a, and reports whether there
// is one. If there is none, a switching PE answers with [StatusAIIUnreachable].
func (t *Table[V]) Lookup(a AII) (V, bool) {
	var p Aggregate
	p.setFromTLV(&a.id)
	value, _ := t.longest(&p)
	return valueAt(value)
}

// Match is like [Table.Lookup], and also returns the entry that matched.
func (t *Table[V]) Match(a AII) (entry Aggregate, v V, ok bool) {
	var p Aggregate
	p.setFromTLV(&a.id)
	if value, bits := t.longest(&p); value != nil {
		return p.truncate(bits), *value, true
	}
	return entry, v, false
}

func (t *Table[V]) longest(p *Aggregate) (value *V, bits int) {
	return t.kinds[p.kind].Longest((*[lpm.MaxWords]uint32)(&p.addr), int(p.bits))
}

// Len returns the number of entries.
func (t *Table[V]) Len() int { return t.count }

// Clone returns a copy of t. The values are copied by assignment, and the two tables share
// nothing else. Readers need no lock if the writer publishes clones through a
// [sync/atomic.Pointer].
func (t *Table[V]) Clone() *Table[V] {
	c := &Table[V]{count: t.count}
	for kind := range t.kinds {
		c.kinds[kind] = t.kinds[kind].Clone()
	}
	return c
}

// All returns an iterator over the entries, sorted by [Aggregate.Compare]. Each use of the
// iterator first copies and sorts the keys. The loop body may modify the table. The
// iterator then skips entries that have been deleted, and does not yield entries that have
// been added.
func (t *Table[V]) All() iter.Seq2[Aggregate, V] {
	return func(yield func(Aggregate, V) bool) {
		keys := make([]Aggregate, 0, t.count)
		for kind := range t.kinds {
			t.kinds[kind].Each(func(key [lpm.MaxWords]uint32, bits int) {
				keys = append(keys, Aggregate{addr: key, bits: uint16(bits), kind: Kind(kind)})
			})
		}
		slices.SortFunc(keys, Aggregate.Compare)
		for _, p := range keys {
			if v, ok := t.Get(p); ok && !yield(p, v) {
				return
			}
		}
	}
}
