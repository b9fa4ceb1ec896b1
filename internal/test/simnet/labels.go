package simnet

const plenty = 1 << 19

// Labels is a label space that checks each label's use.
type Labels struct {
	Limit int // how many may be in use
	// ReusesAtOnce has the label that came back last go out next, as a careless platform would.
	ReusesAtOnce bool

	watch *watch
	made  uint32
	free  []uint32
}

// InUse returns how many labels are.
func (l *Labels) InUse() int { return len(l.watch.labels) }

// Get is part of pwe3.Labels.
func (l *Labels) Get() (uint32, bool) {
	if l.InUse() >= l.Limit {
		return 0, false
	}
	label := 16 + l.made
	if last := len(l.free) - 1; last >= 0 && l.ReusesAtOnce {
		label, l.free = l.free[last], l.free[:last]
	} else {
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
}
