package pwe3

import "slices"

// The lists here stand where a map's order would leak into the messages. An item
// knows its own place in one, counted from 1, so it leaves in constant time.

// join adds item to a list, unless it is there.
func join[T any](list *[]*T, item *T, place func(*T) *int32) {
	if *place(item) == 0 {
		*list = append(*list, item)
		*place(item) = int32(len(*list))
	}
}

// leave takes item out of a list, if it is there. The last one takes its place.
func leave[T any](list *[]*T, item *T, place func(*T) *int32) {
	at, items := *place(item), *list
	if at == 0 {
		return
	}
	last := len(items) - 1
	items[at-1] = items[last]
	*place(items[last]) = at
	*place(item) = 0
	items[last] = nil
	*list = items[:last]
	if last == 0 {
		*list = emptied(*list)
	}
}

func without[T any](list []*T, item *T) []*T {
	return slices.DeleteFunc(list, func(other *T) bool { return other == item })
}

// emptied keeps a small list's memory for the next call, and lets a large one's go.
func emptied[T any](list []T) []T {
	if cap(list) > 1024 {
		return nil
	}
	clear(list)
	return list[:0]
}

// queue is a list from which items are taken in the order in which they were added.
type queue[T any] struct {
	items []T
	taken int
}

func (q *queue[T]) len() int { return len(q.items) - q.taken }

func (q *queue[T]) push(item T) { q.items = append(q.items, item) }

// pop removes and returns the oldest item. The queue must not be empty.
func (q *queue[T]) pop() T {
	item := q.items[q.taken]
	q.taken++
	if q.len() == 0 {
		q.items, q.taken = emptied(q.items), 0
	}
	return item
}
