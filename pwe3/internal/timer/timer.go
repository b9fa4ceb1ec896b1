// Package timer has the ticks in which a PE counts time, and a wheel that finds what is due on each.
package timer

import "github.com/aii/aii/pwe3/internal/list"

// Tick is a number of ticks, or a time counted in ticks from the start.
// As a deadline, 0 means that there is nothing to wait for.
type Tick uint32

// Horizon is the furthest that a deadline on a [Wheel] may be from the present.
const Horizon = 80

// Reached reports whether, at time now, the deadline has come. It is true for a deadline of 0.
func (now Tick) Reached(deadline Tick) bool { return deadline <= now }

// Next returns the earliest of the deadlines that have not been reached, or 0 if there is none.
func (now Tick) Next(deadlines ...Tick) (next Tick) {
	for _, deadline := range deadlines {
		if deadline > now && (next == 0 || deadline < next) {
			next = deadline
		}
	}
	return next
}

// Wheel holds items by their deadlines, so that the cost of a tick follows the number
// of items that are due. The zero value is an empty wheel.
type Wheel[T any] struct {
	slots [Horizon + 1]list.Indexed[T]
}

// Position is where an item is on a [Wheel]. The item keeps it, and only the wheel changes it.
type Position struct {
	inSlot list.Position
	slot   uint8
}

// Schedule sets the one deadline of the item that keeps this position. A deadline of 0 removes the item.
func (w *Wheel[T]) Schedule(item T, position *Position, deadline Tick) {
	slot := uint8(deadline % (Horizon + 1))
	if deadline == 0 || slot != position.slot {
		w.slots[position.slot].Remove(&position.inSlot)
	}
	if deadline != 0 {
		position.slot = slot
		w.slots[slot].Add(item, &position.inSlot)
	}
}

// Due returns the items whose deadline is now. The caller must schedule each of them again, or remove it.
func (w *Wheel[T]) Due(now Tick) []T { return w.slots[now%(Horizon+1)].Snapshot() }

// Len returns the number of items.
func (w *Wheel[T]) Len() (n int) {
	for i := range w.slots {
		n += w.slots[i].Len()
	}
	return n
}
