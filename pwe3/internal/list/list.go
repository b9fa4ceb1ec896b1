// Package list has lists whose order depends only on the calls made to them.
// They stand where the random order of a map would leak into a PE's messages.
package list

import "iter"

// Position is where an item is in an [Indexed] list. The item keeps it, and only the
// list changes it. The zero value means that the item is not in the list.
type Position struct{ fromOne int32 }

// IsListed reports whether the item is in its list.
func (p Position) IsListed() bool { return p.fromOne != 0 }

// Indexed is a list from which any item can be removed in constant time.
// The zero value is an empty list.
type Indexed[T any] struct{ entries []entry[T] }

type entry[T any] struct {
	item     T
	position *Position
}

// Len returns the number of items.
func (l *Indexed[T]) Len() int { return len(l.entries) }

// At returns the item with index i, counted from 0.
func (l *Indexed[T]) At(i int) T { return l.entries[i].item }

// Add appends the item that keeps this position, unless it is in the list already.
func (l *Indexed[T]) Add(item T, position *Position) {
	if !position.IsListed() {
		l.entries = append(l.entries, entry[T]{item, position})
		position.fromOne = int32(len(l.entries))
	}
}

// Remove removes the item that keeps this position, if it is in the list. The last item takes its place.
func (l *Indexed[T]) Remove(position *Position) {
	if !position.IsListed() {
		return
	}
	last := len(l.entries) - 1
	l.entries[position.fromOne-1] = l.entries[last]
	*l.entries[last].position = *position
	*position = Position{}
	l.entries[last] = entry[T]{}
	l.entries = l.entries[:last]
	if last == 0 {
		l.entries = emptied(l.entries)
	}
}

// All returns an iterator over the items. The loop must not add or remove any.
func (l *Indexed[T]) All() iter.Seq[T] {
	return func(yield func(T) bool) {
		for i := range l.entries {
			if !yield(l.entries[i].item) {
				return
			}
		}
	}
}

// Snapshot returns a copy of the items, for a loop that may change the list.
func (l *Indexed[T]) Snapshot() []T {
	items := make([]T, len(l.entries))
	for i := range items {
		items[i] = l.entries[i].item
	}
	return items
}

// Queue is a list from which items are taken in the order in which they were added.
// It frees its memory only when it becomes empty. The zero value is an empty queue.
type Queue[T any] struct {
	items []T
	taken int
}

// Len returns the number of items.
func (q *Queue[T]) Len() int { return len(q.items) - q.taken }

// Push adds an item.
func (q *Queue[T]) Push(item T) { q.items = append(q.items, item) }

// Pop removes and returns the oldest item. The queue must not be empty.
func (q *Queue[T]) Pop() T {
	var none T
	item := q.items[q.taken]
	q.items[q.taken] = none
	q.taken++
	if q.Len() == 0 {
		q.items, q.taken = emptied(q.items), 0
	}
	return item
}

// Large is the capacity above which a list that becomes empty frees its memory.
// A smaller list keeps it, so that the ordinary event allocates nothing.
const Large = 1024

func emptied[T any](items []T) []T {
	if cap(items) > Large {
		return nil
	}
	return items[:0]
}
