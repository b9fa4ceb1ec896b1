// Package lpm finds the longest match among prefixes of up to 288 bits.
//
// A key is a sequence of 32-bit words, and most prefixes end at a word boundary. The table
// therefore hashes the full words of a prefix. If the prefix ends there, the hash table
// holds its value. Otherwise it holds a trie for the next word. A lookup makes at most two
// probes and one trie walk for each word.
package lpm

import "slices"

// MaxWords is the length of the longest key, in 32-bit words.
const MaxWords = 9

const usualLevels = 4 // for keys of up to three words

// Table maps prefixes to values. A prefix is given as a key and a length in bits, and the
// bits beyond that length are ignored. The zero value is an empty table.
type Table[V any] struct {
	levels []level[V] // indexed by the number of full words in a prefix
}

// level holds the prefixes that have the same number of full words. Both hash tables are
// keyed by those words. To find the longest match first, a lookup starts at the last
// level, and searches tries before exact.
type level[V any] struct {
	exact hashTable[V]        // the prefixes that end at the word boundary
	tries hashTable[*trie[V]] // the prefixes that continue into the next word
}

// split returns the full words of a prefix, and its remaining bits, or 0 if there are
// none.
func split(key []uint32, bits int) (fullWords []uint32, rest prefix32) {
	words, length := bits/32, bits%32
	if length > 0 {
		rest = prefixOf(key[words], length)
	}
	return key[:words], rest
}

// Find returns a pointer to the value of exactly this prefix, or nil if it is absent. The
// pointer is valid until the table changes.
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

// Add inserts a prefix, which must be absent.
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

// Remove deletes a prefix, which must be present.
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

// Clone returns a copy of t. The values are copied by assignment.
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

// Each calls f for every prefix, in no particular order. The bits of key beyond the prefix
// are zero.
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
