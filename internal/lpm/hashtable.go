package lpm

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// hashTable maps keys to values. All of its keys have the same number of words. It uses
// linear probing, and resizes to keep its load between 3/16 and 3/4. The zero value is
// empty.
//
// A Go map would need a key type for each width, and would never shrink. It would also
// read more memory on a miss, where this table reads only the tags.
type hashTable[V any] struct {
	tags   []uint8  // per slot: 0 if free, else bits of the hash; the size is a power of two
	keys   []uint32 // per slot: width words
	values []V
	width  int
	count  int
	// seed is secret and drawn anew on each resize, so that a peer cannot
	// choose keys that collide.
	seed [MaxWords + 1]uint64
}

const minSlots = 8

// hash returns the first slot to try for key, and its tag.
func (h *hashTable[V]) hash(key []uint32) (slot int, tag uint8) {
	// With random factors, any two keys have the same sum with a chance of
	// 2^-32 at most. But evenly spaced keys have evenly spaced sums, which
	// can cluster, so the sum is then mixed.
	sum := h.seed[len(key)]
	for i, word := range key {
		sum += h.seed[i] * uint64(word)
	}
	hi, lo := bits.Mul64(sum, sum^0x9e3779b97f4a7c15)
	sum = hi ^ lo
	return int(sum>>8) & (len(h.tags) - 1), uint8(sum) | 1
}

func (h *hashTable[V]) key(slot int) []uint32 { return h.keys[slot*h.width:][:h.width] }

func (h *hashTable[V]) next(slot int) int { return (slot + 1) & (len(h.tags) - 1) }

// find returns the slot of key.
func (h *hashTable[V]) find(key []uint32) (slot int, found bool) {
	if h.tags == nil {
		return 0, false
	}
	slot, tag := h.hash(key)
	// Detect most misses by testing eight tags at once, because the CPU cannot predict
	// when the loop below ends.
	if next := h.tags[slot:]; len(next) >= 8 {
		if tags := binary.LittleEndian.Uint64(next); !hasOctet(tags, tag) && hasOctet(tags, 0) {
			return 0, false
		}
	}
	for ; h.tags[slot] != 0; slot = h.next(slot) {
		if h.tags[slot] == tag && slices.Equal(h.key(slot), key) {
			return slot, true
		}
	}
	return 0, false
}

// hasOctet reports whether any of the eight octets is c.
func hasOctet(eight uint64, c uint8) bool {
	const ones = 0x0101010101010101
	eight ^= ones * uint64(c)
	return (eight-ones)&^eight&(ones<<7) != 0 // only a zero octet can start a borrow
}

// at returns a pointer to the value of key, or nil if key is absent. The pointer is valid
// until the table changes.
func (h *hashTable[V]) at(key []uint32) *V {
	if slot, found := h.find(key); found {
		return &h.values[slot]
	}
	return nil
}

// add inserts key, which must be absent.
func (h *hashTable[V]) add(key []uint32, v V) {
	if h.count >= len(h.tags)/4*3 {
		h.resize(max(2*len(h.tags), minSlots), len(key))
	}
	slot, tag := h.hash(key)
	for h.tags[slot] != 0 {
		slot = h.next(slot)
	}
	h.tags[slot], h.values[slot] = tag, v
	copy(h.key(slot), key)
	h.count++
}

// remove deletes key, which must be present.
func (h *hashTable[V]) remove(key []uint32) {
	hole, _ := h.find(key)
	// A probe stops at a free slot, so move back each later key that had to pass the hole.
	mask := len(h.tags) - 1
	for slot := h.next(hole); h.tags[slot] != 0; slot = h.next(slot) {
		if home, _ := h.hash(h.key(slot)); (slot-home)&mask >= (slot-hole)&mask {
			h.tags[hole], h.values[hole] = h.tags[slot], h.values[slot]
			copy(h.key(hole), h.key(slot))
			hole = slot
		}
	}
	h.tags[hole] = 0
	clear(h.values[hole : hole+1])
	h.count--
	switch {
	case h.count == 0:
		*h = hashTable[V]{}
	case h.count < len(h.tags)/16*3:
		h.resize(len(h.tags)/2, h.width)
	}
}

func (h *hashTable[V]) resize(slots, width int) {
	old := *h
	*h = hashTable[V]{
		tags:   make([]uint8, slots),
		keys:   make([]uint32, slots*width),
		values: make([]V, slots),
		width:  width,
	}
	for i := range h.seed {
		h.seed[i] = rand.Uint64() // ChaCha8, seeded by the operating system
	}
	old.each(func(key []uint32, v *V) { h.add(key, *v) })
}

func (h *hashTable[V]) each(f func(key []uint32, v *V)) {
	for slot, tag := range h.tags {
		if tag != 0 {
			f(h.key(slot), &h.values[slot])
		}
	}
}

// unshare copies the slices of h, so that a copy of a hashTable no longer shares them with
// the original.
func (h *hashTable[V]) unshare() {
	h.tags = slices.Clone(h.tags)
	h.keys = slices.Clone(h.keys)
	h.values = slices.Clone(h.values)
}
