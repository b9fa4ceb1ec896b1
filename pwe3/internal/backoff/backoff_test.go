package backoff_test

import (
	"fmt"
	"testing"

	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/pwe3/internal/backoff"
	"github.com/aii/aii/pwe3/internal/timer"
)

func TestTheIntervalDoubles(t *testing.T) {
	var b backoff.Backoff
	for _, want := range []timer.Tick{1, 2, 4, 8, 16, 32, 64, 64} {
		b.Double()
		b.Start(100, 0)
		check.Equal(t, "the deadline", b.Deadline(), 100+want)
		b.Cancel()
		check.Equal(t, "once it is cancelled", b.Deadline(), 0)
	}
	b.RetryAt(101)
	check.Equal(t, "a deadline that is given", b.Deadline(), 101)
	b.ResetInterval()
	b.Double()
	b.Start(100, 5)
	check.Equal(t, "with a least wait", b.Deadline(), 105)
}

func TestOnlyOneWaitInARowIsCutShort(t *testing.T) {
	var b backoff.Backoff
	b.CutShort() // There is no wait, so this does not count.
	for _, c := range []struct{ expiresAt, want timer.Tick }{{14, 0}, {14, 15}, {15, 0}, {14, 15}} {
		b.Start(10, 5)
		b.Expire(c.expiresAt)
		b.CutShort()
		check.Equal(t, "the deadline", b.Deadline(), c.want)
	}
}

func TestWhichRunsResetTheBackOff(t *testing.T) {
	var u backoff.Uptime
	check.Equal(t, "no run", u.Stop(100), false)
	now := timer.Tick(0)
	for i, c := range []struct {
		length timer.Tick
		want   bool
	}{{5, false}, {6, true}, {6, false}, {63, false}, {64, true}, {63, true}, {0, false}, {6, false}} {
		u.Start(now)
		now += c.length
		u.Start(now) // A run is in progress, so this does nothing.
		check.Equal(t, fmt.Sprint("run ", i), u.Stop(now), c.want)
	}
}
