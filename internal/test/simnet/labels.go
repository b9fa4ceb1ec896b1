package simnet

const plenty = 1 << 19

// Labels is a label space that checks each label's use.
type Labels struct {
	Limit int // how many may be in use
	// ReusesAtOnce has the label that came back last go out next, as a careless platform would.
	ReusesAtOnce bool
	// GivesLowestFirst has the lowest free label go out next, as a bitmap allocator would.
	GivesLowestFirst bool
	// With GivesLowestFirst, a label is not reused for ReuseDelay ticks, and none
	// is given out for ColdStartDelay ticks after a crash.
	ReuseDelay, ColdStartDelay int

	watch      *watch
	made       uint32
	free       []uint32
	usableAt   int
	reusableAt map[uint32]int
}

// InUse returns how many labels are.
func (l *Labels) InUse() int { return len(l.watch.labels) }

func (l *Labels) now() int { return l.watch.node.net.now }

// Get is part of pwe3.Labels.
func (l *Labels) Get() (uint32, bool) {
	if l.InUse() >= l.Limit || l.now() < l.usableAt {
		return 0, false
	}
	label := 16 + l.made
	switch last := len(l.free) - 1; {
	case l.GivesLowestFirst:
		for label = 16; l.watch.labels[label] != nil || l.now() < l.reusableAt[label]; {
			label++
		}
		if int(label) >= 16+l.Limit {
			return 0, false
		}
	case l.ReusesAtOnce && last >= 0:
		label, l.free = l.free[last], l.free[:last]
	default:
		l.made++
	}
	l.watch.labels[label] = new(use)
	return label, true
}

// Put is part of pwe3.Labels.
func (l *Labels) Put(label uint32) {
	u, node := l.watch.labels[label], l.watch.node
	if u == nil || u.ids != nil && !u.mayFree || u.isHad || node.hasLabel(label) {
		node.fatalf("label %d comes back, which is free, not released or still in the table", label)
	}
	if l.watch.ours[u.key].Label == label {
		delete(l.watch.ours, u.key)
	}
	delete(l.watch.labels, label)
	l.free = append(l.free, label)
	l.reusableAt[label] = l.now() + l.ReuseDelay
}

// keepUntil frees the labels of a control plane that is about to restart, as of this tick.
func (l *Labels) keepUntil(tick int) {
	for label := range l.watch.labels {
		l.reusableAt[label] = tick + l.ReuseDelay
	}
	for label, at := range l.reusableAt { // Each restart prolongs a peer's use of what is stale.
		if l.now() < at {
			l.reusableAt[label] = tick + l.ReuseDelay
		}
	}
}

func (l *Labels) coldStart() {
	clear(l.reusableAt)
	l.usableAt = l.now() + l.ColdStartDelay
}
