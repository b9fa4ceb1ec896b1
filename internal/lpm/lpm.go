// Package lpm finds the longest match among prefixes of up to 288 bits.
//
// Most prefixes that it is made for end at a whole word. So it hashes an entry's whole
// words. If the entry ends there, that finds its value; if not, it finds a trie for the
// next word. A lookup makes at most two probes and one trie walk for each word.
package lpm

import "slices"

// MaxWords is the length of the longest key.
const MaxWords = 9

const usualLevels = 4 // for keys of up to three words

// Table maps prefixes to values. A prefix is the first bits of a key; the bits after
// those do not count. The zero value is empty.
type Table[V any] struct {
	levels []level[V] // by the number of whole words in an entry
}

// level holds the entries that have the same number of whole words. Both maps are
// keyed by those words, so trying the levels from the last, tries first, tries the
// longest entries first.
type level[V any] struct {
	exact hashTable[V]        // those that end there
	tries hashTable[*trie[V]] // those that go on into the next word
}

// split returns a prefix's whole words, and the bits after them or 0.
func split(key []uint32, bits int) (fullWords []uint32, rest prefix32) {
	words, length := bits/32, bits%32
	if length > 0 {
		rest = prefixOf(key[words], length)
	}
	return key[:words], rest
}

// Find returns where the value of exactly this prefix is, until the next change, or nil.
func (t *Table[V]) Find(key []uint32, bits int) *V {
	fullWords, rest := split(key, bits)
	if len(fullWords) >= len(t.levels) {
		return nil
	}
	l := &t.levels[len(fullWords)]
	if rest == 0 {
		return l.exact.at(fullWords)
	}
	if root := l.tries.at(fullWords); root != nil {
		return (*root).find(rest)
	}
	return nil
}

// Add takes a prefix that is not there.
func (t *Table[V]) Add(key []uint32, bits int, v V) {
	fullWords, rest := split(key, bits)
	if t.levels == nil {
		t.levels = make([]level[V], 0, usualLevels)
	}
	for len(t.levels) <= len(fullWords) {
		t.levels = append(t.levels, level[V]{})
	}
	l := &t.levels[len(fullWords)]
	if rest == 0 {
		l.exact.add(fullWords, v)
		return
	}
	if root := l.tries.at(fullWords); root != nil {
		(*root).add(rest, v)
		return
	}
	root := new(trie[V])
	root.add(rest, v)
	l.tries.add(fullWords, root)
}

// Remove takes a prefix that is there.
func (t *Table[V]) Remove(key []uint32, bits int) {
	fullWords, rest := split(key, bits)
	l := &t.levels[len(fullWords)]
	if rest == 0 {
		l.exact.remove(fullWords)
		return
	}
	root := *l.tries.at(fullWords)
	root.remove(rest)
	if root.isEmpty() {
		l.tries.remove(fullWords)
	}
}

// Longest returns the value and the length of the longest entry that the prefix
// starts with, or nil. It does not allocate.
func (t *Table[V]) Longest(key *[MaxWords]uint32, bits int) (value *V, length int) {
	for words := min(bits/32, len(t.levels)-1); words >= 0; words-- {
		l, fullWords := &t.levels[words], key[:words]
		if l.tries.count > 0 {
			if root := l.tries.at(fullWords); root != nil {
				if value, length := (*root).longest(key[words], bits-32*words); value != nil {
					return value, 32*words + length
				}
			}
		}
		if l.exact.count > 0 {
			if value := l.exact.at(fullWords); value != nil {
				return value, 32 * words
			}
		}
	}
	return nil, 0
}

// Clone returns a table that shares nothing with t but what the values point to.
func (t *Table[V]) Clone() Table[V] {
	c := Table[V]{levels: slices.Clone(t.levels)}
	for i := range c.levels {
		l := &c.levels[i]
		l.exact.unshare()
		l.tries.unshare()
		l.tries.each(func(_ []uint32, root **trie[V]) {
			copied := (*root).clone()
			*root = &copied
		})
	}
	return c
}

// Each calls f for every prefix, in no order. The bits after it are zero.
func (t *Table[V]) Each(f func(key [MaxWords]uint32, bits int)) {
	for words := range t.levels {
		l := &t.levels[words]
		var key [MaxWords]uint32
		l.exact.each(func(fullWords []uint32, _ *V) {
			copy(key[:], fullWords)
			f(key, 32*words)
		})
		l.tries.each(func(fullWords []uint32, root **trie[V]) {
			copy(key[:], fullWords)
			(*root).each(0, 0, func(rest prefix32, _ V) {
				key[words] = rest.word()
				f(key, 32*words+rest.len())
			})
		})
	}
}
