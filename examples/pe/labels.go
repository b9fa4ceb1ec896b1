package main

import "time"

const firstLabel, lastLabel = 16, 1<<20 - 1

// labelSpace is a pwe3.Labels that gives out each label once before it reuses any, and
// then reuses a label only after a delay (RFC 3478 3.3 and 4). It does not wait after a
// cold start, because the forwarder checks who has sent each packet.
type labelSpace struct {
	reuseDelay time.Duration
	made       uint32 // how many labels have been given out, from firstLabel on
	kept       uint32 // how many of those are from before our restart
	free       []freeLabel
}

type freeLabel struct {
	label uint32
	since time.Time
}

func (l *labelSpace) Get() (uint32, bool) {
	if label := firstLabel + l.made; label <= lastLabel {
		l.made++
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

// allowFor lengthens the delay, if need be, for restart times that we or a peer advertise.
func (l *labelSpace) allowFor(times ftTimes) {
	l.reuseDelay = max(l.reuseDelay, times.reconnect+times.recovery)
}

// keepAll sets aside every label that has ever been given out, as a peer may still send under any of them.
func (l *labelSpace) keepAll() { l.kept, l.free = l.made, nil }

// dropKept starts the delay of the labels that keepAll has set aside.
func (l *labelSpace) dropKept() {
	for i := range l.kept {
		l.Put(firstLabel + i)
	}
	l.kept = 0
}
