// Package backoff spaces out attempts that keep failing.
package backoff

import "github.com/aii/aii/pwe3/internal/timer"

// MaxInterval is the longest that the interval between two attempts becomes.
const MaxInterval = 64

// Backoff is the wait before the next attempt. Its interval doubles with each failure:
// 1, 2, 4 and so on up to MaxInterval ticks. The zero value allows an attempt at once.
type Backoff struct {
	deadline timer.Tick
	interval uint8
	// wasCutShort is set by CutShort, and cleared when a later wait runs its full length.
	wasCutShort bool
}

// Deadline returns the time of the next attempt, or 0 if no wait has been started.
func (b *Backoff) Deadline() timer.Tick { return b.deadline }

// Interval returns the length of the next wait.
func (b *Backoff) Interval() timer.Tick { return timer.Tick(b.interval) }

// Double records a failure.
func (b *Backoff) Double() { b.interval = min(max(2*b.interval, 1), MaxInterval) }

// Start begins a wait at time now. It lasts for the interval, or for atLeast if that is longer.
func (b *Backoff) Start(now, atLeast timer.Tick) { b.deadline = now + max(b.Interval(), atLeast) }

// RetryAt begins a wait that ends at the given time, whatever the interval is.
func (b *Backoff) RetryAt(deadline timer.Tick) { b.deadline = deadline }

// Cancel ends the wait, but keeps the interval.
func (b *Backoff) Cancel() { b.deadline = 0 }

// CutShort is Cancel for a cause that the other party controls. So that the other party cannot
// defeat the back-off, it works only once until a wait has run its full length.
func (b *Backoff) CutShort() {
	if b.deadline != 0 && !b.wasCutShort {
		b.deadline, b.wasCutShort = 0, true
	}
}

// Expire notes that the wait has run its full length, if at time now it has.
func (b *Backoff) Expire(now timer.Tick) {
	if b.deadline != 0 && now.Reached(b.deadline) {
		b.wasCutShort = false
	}
}

// ResetInterval forgets the failures so far, but leaves a wait that has started.
func (b *Backoff) ResetInterval() { b.interval = 0 }

// shortRun is how long a success must last to be more than a slow failure.
const shortRun = 6

// Uptime measures how long a success lasts, to decide whether the failures before it may be forgotten.
// The zero value is stopped.
type Uptime struct {
	longAt timer.Tick // when the present run will have lasted for MaxInterval; 0 while stopped
	// wasShort is set when a short run resets the back-off, and cleared when a long run does.
	wasShort bool
}

// Start begins a run, unless one is in progress.
func (u *Uptime) Start(now timer.Tick) {
	if u.longAt == 0 {
		u.longAt = now + MaxInterval
	}
}

// Stop ends the run, and reports whether the back-off should be reset. A run of MaxInterval ticks
// earns that. So does a run of 6 ticks, but not twice in a row, or a party that always fails
// slowly would never be backed off from.
func (u *Uptime) Stop(now timer.Tick) (shouldReset bool) {
	if u.longAt == 0 {
		return false
	}
	length := now + MaxInterval - u.longAt
	u.longAt = 0
	if length < shortRun || length < MaxInterval && u.wasShort {
		return false
	}
	u.wasShort = length < MaxInterval
	return true
}
