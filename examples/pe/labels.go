package main

import "time"

const firstLabel, lastLabel = 16, 1<<20 - 1

// labelSpace is a pwe3.Labels that allocates each label once before it reuses any, and then
// reuses a label only after a delay (RFC 3478 3.3 and 4). It does not wait after a cold start,
// because the forwarder checks who has sent each packet.
type labelSpace struct {
	reuseDelay time.Duration
	allocated  uint32 // the number of labels allocated so far, starting at firstLabel
	stale      uint32 // how many of those labels are from before our restart
	free       []freeLabel
}

type freeLabel struct {
	label uint32
	since time.Time
}

func (l *labelSpace) Get() (uint32, bool) {
	if label := firstLabel + l.allocated; label <= lastLabel {
		l.allocated++
		return label, true
	}
	if len(l.free) == 0 || time.Since(l.free[0].since) < l.reuseDelay {
		return 0, false
	}
	label := l.free[0].label
	l.free = l.free[1:]
	return label, true
}

func (l *labelSpace) Put(label uint32) { l.free = append(l.free, freeLabel{label, time.Now()}) }

// extendDelay lengthens the reuse delay, if necessary, to cover restart times that we or a peer advertise.
func (l *labelSpace) extendDelay(times ftTimes) {
	l.reuseDelay = max(l.reuseDelay, times.reconnect+times.recovery)
}

// markStale reserves every label that has ever been allocated, because a peer may still send with any of them.
func (l *labelSpace) markStale() { l.stale, l.free = l.allocated, nil }

// dropStale frees the labels that markStale reserved, which starts their reuse delay.
func (l *labelSpace) dropStale() {
	for i := range l.stale {
		l.Put(firstLabel + i)
	}
	l.stale = 0
}
