package timer_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/pwe3/internal/timer"
)

func TestNext(t *testing.T) {
	const now = timer.Tick(10)
	check.Equal(t, "the next deadline", now.Next(0, 14, 10, 11, 9, 12), 11)
	check.Equal(t, "with none ahead", now.Next(0, 10, 9), 0)
}

func TestWheelAgainstAnArray(t *testing.T) {
	var (
		wheel     timer.Wheel[int]
		positions [30]timer.Position
		deadlines [30]timer.Tick
	)
	random := rand.New(rand.NewPCG(1, 2))
	schedule := func(item int, deadline timer.Tick) {
		deadlines[item] = deadline
		wheel.Schedule(item, &positions[item], deadline)
	}
	for now := timer.Tick(1); now < 5000; now++ {
		due, scheduled := wheel.Due(now), 0
		for item, deadline := range deadlines {
			check.Equal(t, "the item is due", slices.Contains(due, item), deadline == now)
			scheduled += int(min(deadline, 1))
		}
		check.Equal(t, "the length", wheel.Len(), scheduled)
		for _, item := range append(due, random.IntN(len(positions))) {
			schedule(item, 0)
		}
		schedule(random.IntN(len(positions)), now+1+timer.Tick(random.IntN(timer.Horizon)))
	}
}
