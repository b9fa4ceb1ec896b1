package aii

import (
	"iter"
	"slices"
)

// Table maps aggregates to values and finds the longest match, as the PW AII
// routing table of RFC 7267 4.1 does. Each kind is routed apart from the others.
//
// The zero value is ready. It is shared like a map: any number of readers, or
// one writer. Do not copy a Table that is in use. No lookup allocates, and
// deleting gives memory back.
type Table[V any] struct {
	kinds [len(spans)][2]tier[V]
	count int
}

// tier holds the entries of one kind in a range of lengths. Nearly all routes
// name a circuit or a PE, so each of those lengths tops a tier and is hashed.
// Trying the tiers in order, top first, tries the longest entries first.
type tier[V any] struct {
	top   hashTable[V]
	below trie[V]
}

// tops has the length of a circuit and of a PE, in words. A Long Prefix fixes
// neither, so it has those of the draft's example.
var tops = [len(spans)][2]int{
	KindType2:       {3, 2},
	KindType3ICC:    {4, 3},
	KindShortPrefix: {3, 2},
	KindLongPrefix:  {9, 5},
}

// home returns p's tier and, if p has the top length, its key there.
func (t *Table[V]) home(p *Aggregate) (r *tier[V], key []uint32) {
	i := 0
	if p.Bits() <= 32*tops[p.kind][1] {
		i = 1
	}
	if words := tops[p.kind][i]; p.Bits() == 32*words {
		key = p.addr[:words]
	}
	return &t.kinds[p.kind][i], key
}

// Insert adds p with the value v, or replaces its value. An invalid p is [ErrInvalid].
func (t *Table[V]) Insert(p Aggregate, v V) error {
	if err := p.check(); err != nil {
		return err
	}
	var isNew bool
	if r, key := t.home(&p); key != nil {
		isNew = r.top.set(key, v)
	} else {
		isNew = r.below.set(&p, v)
	}
	if isNew {
		t.count++
	}
	return nil
}

// Delete removes exactly p, and reports whether it was there.
func (t *Table[V]) Delete(p Aggregate) (found bool) {
	if r, key := t.home(&p); key != nil {
		found = r.top.delete(key)
	} else {
		found = r.below.delete(&p)
	}
	if found {
		t.count--
	}
	return found
}

// Get returns the value of exactly p.
func (t *Table[V]) Get(p Aggregate) (V, bool) {
	r, key := t.home(&p)
	if key != nil {
		return r.top.get(key)
	}
	return r.below.get(&p)
}

// Lookup returns the value of the longest entry that contains a. On a miss, a
// switching PE sends [StatusAIIUnreachable].
func (t *Table[V]) Lookup(a AII) (V, bool) {
	var p Aggregate
	p.place(&a.id)
	v, _, ok := t.longest(&p)
	return v, ok
}

// Match is like [Table.Lookup], and also returns the entry that matched.
func (t *Table[V]) Match(a AII) (Aggregate, V, bool) {
	var p Aggregate
	p.place(&a.id)
	v, bits, ok := t.longest(&p)
	if !ok {
		return Aggregate{}, v, false
	}
	return p.widen(bits), v, true
}

func (t *Table[V]) longest(p *Aggregate) (v V, bits int, ok bool) {
	for i, words := range &tops[p.kind] {
		r := &t.kinds[p.kind][i]
		if int(p.bits) >= 32*words {
			if v, ok := r.top.get(p.addr[:words]); ok {
				return v, 32 * words, true
			}
		}
		if n := r.below.longest(p); n != nil {
			return n.value, int(n.key.bits), true
		}
	}
	return v, 0, false
}

// Len returns the number of entries.
func (t *Table[V]) Len() int { return t.count }

// All returns the entries in [Aggregate.Compare] order. Each iteration first
// sorts a copy of the keys. The loop may change the table: it skips entries that
// have been deleted, and does not see new ones.
func (t *Table[V]) All() iter.Seq2[Aggregate, V] {
	return func(yield func(Aggregate, V) bool) {
		keys := make([]Aggregate, 0, t.count)
		for kind := range t.kinds {
			for i := range t.kinds[kind] {
				r := &t.kinds[kind][i]
				keys = r.below.root.appendKeys(r.top.appendKeys(keys, Kind(kind)))
			}
		}
		slices.SortFunc(keys, Aggregate.Compare)
		for _, p := range keys {
			if v, ok := t.Get(p); ok && !yield(p, v) {
				return
			}
		}
	}
}
