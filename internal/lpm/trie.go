package lpm

import (
	"math"
	"math/bits"
	"slices"
)

// prefix32 is 0 to 31 leading bits of a word, then a 1 that marks their end, then zeros.
type prefix32 uint32

func prefixOf(word uint32, length int) prefix32 {
	return prefix32(word&^(math.MaxUint32>>length) | 1<<(31-length))
}

func (p prefix32) len() int     { return 31 - bits.TrailingZeros32(uint32(p)) }
func (p prefix32) word() uint32 { return uint32(p & (p - 1)) }

// trie maps the prefixes of one word to values. Each node consumes one octet, so the trie
// is at most four nodes deep. Its shape depends only on its entries, and not on the order
// of insertions and deletions. The zero value is empty.
//
// Each method takes the part of a prefix or word that remains at its node, shifted to the
// left.
type trie[V any] struct {
	// An octet maps to a leaf if one entry is under it, and to a child node if several
	// are.
	children sparse[trie[V]]
	leaves   sparse[leaf[V]]
	// short holds the entries that end inside this node's octet, indexed by the first
	// octet of their prefix32.
	short sparse[V]
}

type leaf[V any] struct {
	rest  prefix32 // after the octet
	value V
}

// split returns the first octet of p and the remainder. The remainder is 0 if p ends
// inside that octet.
func (p prefix32) split() (octet uint8, rest prefix32) { return uint8(p >> 24), p << 8 }

// find returns a pointer to the value of p, or nil if p is absent.
func (t *trie[V]) find(p prefix32) *V {
	octet, rest := p.split()
	if rest == 0 {
		return t.short.at(octet)
	}
	if child := t.children.at(octet); child != nil {
		return child.find(rest)
	}
	if l := t.leaves.at(octet); l != nil && l.rest == rest {
		return &l.value
	}
	return nil
}

// add inserts p, which must be absent.
func (t *trie[V]) add(p prefix32, v V) {
	octet, rest := p.split()
	if rest == 0 {
		t.short.add(octet, v)
		return
	}
	if child := t.children.at(octet); child != nil {
		child.add(rest, v)
		return
	}
	other := t.leaves.at(octet)
	if other == nil {
		t.leaves.add(octet, leaf[V]{rest, v})
		return
	}
	var child trie[V]
	child.add(other.rest, other.value)
	child.add(rest, v)
	t.leaves.remove(octet)
	t.children.add(octet, child)
}

// remove deletes p, which must be present.
func (t *trie[V]) remove(p prefix32) {
	octet, rest := p.split()
	if rest == 0 {
		t.short.remove(octet)
		return
	}
	child := t.children.at(octet)
	if child == nil {
		t.leaves.remove(octet)
		return
	}
	child.remove(rest)
	if child.hasOneEntry() {
		child.each(0, 0, func(last prefix32, v V) { t.leaves.add(octet, leaf[V]{last, v}) })
		t.children.remove(octet)
	}
}

func (t *trie[V]) hasOneEntry() bool {
	return len(t.children.items) == 0 && len(t.leaves.items)+len(t.short.items) == 1
}

func (t *trie[V]) isEmpty() bool {
	return len(t.children.items)+len(t.leaves.items)+len(t.short.items) == 0
}

// longest returns the longest entry that word starts with, of at most limit bits, or nil.
func (t *trie[V]) longest(word uint32, limit int) (v *V, length int) {
	octet := uint8(word >> 24)
	if child := t.children.at(octet); child != nil && limit >= 8 {
		if v, length := child.longest(word<<8, limit-8); v != nil {
			return v, 8 + length
		}
	} else if l := t.leaves.at(octet); l != nil {
		if length := l.rest.len(); 8+length <= limit && prefixOf(word<<8, length) == l.rest {
			return &l.value, 8 + length
		}
	}
	for length := min(limit, 7); length >= 0 && len(t.short.items) > 0; length-- {
		mark := uint8(0x80) >> length
		if v := t.short.at(octet&-mark | mark); v != nil {
			return v, length
		}
	}
	return nil, 0
}

// each calls f for every entry under t. The first depth bits of path are the path from the
// root to t.
func (t *trie[V]) each(path uint32, depth int, f func(prefix32, V)) {
	under := func(octet uint8) uint32 { return path | uint32(octet)<<(24-depth) }
	t.short.each(func(octet uint8, v *V) { f(prefix32(under(octet)), *v) })
	t.leaves.each(func(octet uint8, l *leaf[V]) { f(prefix32(under(octet))|l.rest>>(depth+8), l.value) })
	t.children.each(func(octet uint8, child *trie[V]) { child.each(under(octet), depth+8, f) })
}

func (t trie[V]) clone() trie[V] {
	t.children.items = slices.Clone(t.children.items)
	t.leaves.items = slices.Clone(t.leaves.items)
	t.short.items = slices.Clone(t.short.items)
	for i, child := range t.children.items {
		t.children.items[i] = child.clone()
	}
	return t
}
