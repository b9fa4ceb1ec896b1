package lpm

import (
	"math/bits"
	"slices"
)

// sparse is an array of 256 items that stores only those that are present. The zero value
// is empty.
type sparse[T any] struct {
	present [4]uint64
	before  [4]uint8 // the number of bits set in the earlier words of present
	items   []T      // in order
}

// rank returns how many items come before i.
func (s *sparse[T]) rank(i uint8) int {
	return int(s.before[i/64]) + bits.OnesCount64(s.present[i/64]&(1<<(i%64)-1))
}

// at returns a pointer to item i, or nil if it is absent. The pointer is valid until the
// array changes.
func (s *sparse[T]) at(i uint8) *T {
	if s.present[i/64]>>(i%64)&1 == 0 {
		return nil
	}
	return &s.items[s.rank(i)]
}

// add inserts item i, which must be absent.
func (s *sparse[T]) add(i uint8, item T) {
	if n := len(s.items); n == cap(s.items) {
		s.resize(n + 1 + n/4) // append would double, and most nodes stay small
	}
	s.items = slices.Insert(s.items, s.rank(i), item)
	s.flip(i)
}

// remove deletes item i, which must be present.
func (s *sparse[T]) remove(i uint8) {
	s.items = slices.Delete(s.items, s.rank(i), s.rank(i)+1)
	s.flip(i)
	if len(s.items) <= cap(s.items)/2 {
		s.resize(len(s.items))
	}
}

func (s *sparse[T]) resize(capacity int) {
	s.items = append(slices.Grow([]T(nil), capacity), s.items...)
}

func (s *sparse[T]) flip(i uint8) {
	s.present[i/64] ^= 1 << (i % 64)
	for word := 1; word < len(s.before); word++ {
		s.before[word] = s.before[word-1] + uint8(bits.OnesCount64(s.present[word-1]))
	}
}

func (s *sparse[T]) each(f func(i uint8, item *T)) {
	for word, present := range s.present {
		for ; present != 0; present &= present - 1 {
			i := uint8(64*word + bits.TrailingZeros64(present))
			f(i, s.at(i))
		}
	}
}
