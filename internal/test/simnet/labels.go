package simnet

const defaultLabelLimit = 1 << 19

// Labels is a label space that checks each label's use.
type Labels struct {
	Limit int // the number of labels that may be in use
	// ReusesAtOnce allocates the most recently freed label next, as a careless platform would.
	ReusesAtOnce bool
	// GivesLowestFirst allocates the lowest free label next, as a bitmap allocator would.
	GivesLowestFirst bool
	// With GivesLowestFirst, a label is not reused for ReuseDelay ticks, and none
	// is given out for ColdStartDelay ticks after a crash.
	ReuseDelay, ColdStartDelay int

	monitor    *monitor
	allocated  uint32
	free       []uint32
	usableAt   int
	reusableAt map[uint32]int
}

// InUse returns the number of labels in use.
func (l *Labels) InUse() int { return len(l.monitor.labels) }

func (l *Labels) now() int { return l.monitor.node.net.now }

// Get implements pwe3.Labels.
func (l *Labels) Get() (uint32, bool) {
	if l.InUse() >= l.Limit || l.now() < l.usableAt {
		return 0, false
	}
	label := 16 + l.allocated
	switch last := len(l.free) - 1; {
	case l.GivesLowestFirst:
		for label = 16; l.monitor.labels[label] != nil || l.now() < l.reusableAt[label]; {
			label++
		}
		if int(label) >= 16+l.Limit {
			return 0, false
		}
	case l.ReusesAtOnce && last >= 0:
		label, l.free = l.free[last], l.free[:last]
	default:
		l.allocated++
	}
	l.monitor.labels[label] = new(labelUse)
	return label, true
}

// Put implements pwe3.Labels. It fails the test if the label may still carry packets.
func (l *Labels) Put(label uint32) {
	u, node := l.monitor.labels[label], l.monitor.node
	if u == nil || u.ids != nil && !u.mayFree || u.isHeldForRestart || node.hasLabel(label) {
		node.fatalf("label %d comes back, which is free, not released or still in the table", label)
	}
	if l.monitor.ours[u.key].Label == label {
		delete(l.monitor.ours, u.key)
	}
	delete(l.monitor.labels, label)
	l.free = append(l.free, label)
	l.reusableAt[label] = l.now() + l.ReuseDelay
}

// keepUntil reserves the labels of a control plane that is about to restart. They count as freed
// at the given tick.
func (l *Labels) keepUntil(tick int) {
	for label := range l.monitor.labels {
		l.reusableAt[label] = tick + l.ReuseDelay
	}
	for label, at := range l.reusableAt { // Each restart prolongs a peer's use of stale labels.
		if l.now() < at {
			l.reusableAt[label] = tick + l.ReuseDelay
		}
	}
}

func (l *Labels) coldStart() {
	clear(l.reusableAt)
	l.usableAt = l.now() + l.ColdStartDelay
}
