package aii

import (
	"iter"
	"slices"
)

// Table maps aggregates to values and finds the longest match, as the PW AII
// routing table of RFC 7267 4.1 does. Each kind is routed apart from the others.
//
// The zero value is ready. It is shared like a map: any number of readers, or
// one writer. To copy a Table, use [Table.Clone]. No lookup allocates, and
// deleting gives memory back.
type Table[V any] struct {
	kinds [len(spans)][]level[V] // by the number of whole words in an entry
	count int
}

// level holds the entries of one kind that have the same number of whole words.
// Both maps are keyed by those words, so trying the levels from the last, tries
// first, tries the longest entries first.
type level[V any] struct {
	exact hashTable[V]        // those that end there: a provider, a PE or a circuit
	tries hashTable[*trie[V]] // those that go on into the next word: the summaries
}

// home returns p's level, or nil if there is none yet, its whole words, and the bits after them.
func (t *Table[V]) home(p *Aggregate) (l *level[V], key []uint32, rest prefix32) {
	words, length := p.Bits()/32, p.Bits()%32
	if words >= len(t.kinds[p.kind]) {
		return nil, nil, 0
	} else if length > 0 {
		rest = prefixOf(p.addr[words], length)
	}
	return &t.kinds[p.kind][words], p.addr[:words], rest
}

// find returns where the value of exactly p is, or nil.
func (t *Table[V]) find(p *Aggregate) *V {
	l, key, rest := t.home(p)
	if l == nil {
		return nil
	} else if rest == 0 {
		return l.exact.at(key)
	} else if root := l.tries.at(key); root != nil {
		return (*root).find(rest)
	}
	return nil
}

// Insert adds p with the value v, or replaces its value. An invalid p is [ErrInvalid].
func (t *Table[V]) Insert(p Aggregate, v V) error {
	if err := p.check(); err != nil {
		return err
	}
	if old := t.find(&p); old != nil {
		*old = v
		return nil
	}
	if t.kinds[p.kind] == nil {
		t.kinds[p.kind] = make([]level[V], 1+spans[p.kind].end/32)
	}
	if l, key, rest := t.home(&p); rest == 0 {
		l.exact.add(key, v)
	} else if root := l.tries.at(key); root != nil {
		(*root).add(rest, v)
	} else {
		root := new(trie[V])
		root.add(rest, v)
		l.tries.add(key, root)
	}
	t.count++
	return nil
}

// Delete removes exactly p, and reports whether it was there.
func (t *Table[V]) Delete(p Aggregate) (found bool) {
	if t.find(&p) == nil {
		return false
	}
	if l, key, rest := t.home(&p); rest == 0 {
		l.exact.remove(key)
	} else {
		root := *l.tries.at(key)
		if root.remove(rest); root.isEmpty() {
			l.tries.remove(key)
		}
	}
	t.count--
	return true
}

func valueAt[V any](where *V) (v V, ok bool) {
	if where == nil {
		return v, false
	}
	return *where, true
}

// Get returns the value of exactly p.
func (t *Table[V]) Get(p Aggregate) (V, bool) { return valueAt(t.find(&p)) }

// Lookup returns the value of the longest entry that contains a. On a miss, a
// switching PE sends [StatusAIIUnreachable].
func (t *Table[V]) Lookup(a AII) (V, bool) {
	var p Aggregate
	p.place(&a.id)
	where, _ := t.longest(&p)
	return valueAt(where)
}

// Match is like [Table.Lookup], and also returns the entry that matched.
func (t *Table[V]) Match(a AII) (entry Aggregate, v V, ok bool) {
	var p Aggregate
	p.place(&a.id)
	if where, bits := t.longest(&p); where != nil {
		return p.widen(bits), *where, true
	}
	return entry, v, false
}

func (t *Table[V]) longest(p *Aggregate) (where *V, bits int) {
	levels := t.kinds[p.kind]
	for words := min(int(p.bits)/32, len(levels)-1); words >= 0; words-- {
		l, key := &levels[words], p.addr[:words]
		if l.tries.count > 0 {
			if root := l.tries.at(key); root != nil {
				if where, length := (*root).longest(p.addr[words], int(p.bits)-32*words); where != nil {
					return where, 32*words + length
				}
			}
		}
		if l.exact.count > 0 {
			if where := l.exact.at(key); where != nil {
				return where, 32 * words
			}
		}
	}
	return nil, 0
}

// Len returns the number of entries.
func (t *Table[V]) Len() int { return t.count }

// Clone returns a table with the same entries, which shares nothing with t but what
// the values point to. Publish one through an atomic.Pointer, and readers need no lock.
func (t *Table[V]) Clone() *Table[V] {
	c := &Table[V]{count: t.count}
	for kind, levels := range t.kinds {
		c.kinds[kind] = slices.Clone(levels)
		for i := range levels {
			l := &c.kinds[kind][i]
			l.exact.detach()
			l.tries.detach()
			l.tries.each(func(_ []uint32, root **trie[V]) {
				copied := (*root).clone()
				*root = &copied
			})
		}
	}
	return c
}

// All returns the entries in [Aggregate.Compare] order. Each iteration first
// sorts a copy of the keys. The loop may change the table: it skips entries that
// have been deleted, and does not see new ones.
func (t *Table[V]) All() iter.Seq2[Aggregate, V] {
	return func(yield func(Aggregate, V) bool) {
		keys := make([]Aggregate, 0, t.count)
		for kind, levels := range t.kinds {
			for i := range levels {
				keys = levels[i].appendKeys(keys, Kind(kind))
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

func (l *level[V]) appendKeys(keys []Aggregate, kind Kind) []Aggregate {
	whole := func(key []uint32) (p Aggregate) {
		p.kind, p.bits = kind, uint16(32*copy(p.addr[:], key))
		return p
	}
	l.exact.each(func(key []uint32, _ *V) { keys = append(keys, whole(key)) })
	l.tries.each(func(key []uint32, root **trie[V]) {
		(*root).each(0, 0, func(rest prefix32, _ V) {
			p := whole(key)
			p.addr[len(key)], p.bits = rest.word(), p.bits+uint16(rest.len())
			keys = append(keys, p)
		})
	})
	return keys
}
