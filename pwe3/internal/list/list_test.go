package list_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/pwe3/internal/list"
)

func TestIndexedAgainstAMap(t *testing.T) {
	var (
		l         list.Indexed[int]
		positions [8]list.Position
	)
	want, random := map[int]bool{}, rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		item := random.IntN(len(positions))
		if random.IntN(2) == 0 {
			l.Add(item, &positions[item])
			want[item] = true
		} else {
			l.Remove(&positions[item])
			delete(want, item)
		}
		if got := slices.Sorted(l.All()); !slices.Equal(got, slices.Sorted(maps.Keys(want))) {
			t.Fatalf("the list has %v, want %v", got, want)
		}
		check.Equal(t, "the item is listed", positions[item].IsListed(), want[item])
		check.Equal(t, "the length", l.Len(), len(want))
		for i, item := range l.Snapshot() {
			check.Equal(t, "an item of the snapshot", item, l.At(i))
		}
	}
}

func TestQueueKeepsTheOrder(t *testing.T) {
	var q list.Queue[int]
	for _, n := range []int{1, 3, 2 * list.Large, 2} {
		for i := range n {
			q.Push(i)
		}
		for i := range n {
			check.Equal(t, "the length", q.Len(), n-i)
			check.Equal(t, "the oldest item", q.Pop(), i)
		}
	}
}
