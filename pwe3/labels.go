package pwe3

import (
	"cmp"
	"math"
	"slices"

	"github.com/aii/aii/internal/fit"
)

const lastLabel = 1<<20 - 1

// Labels is a label space, which the PE may share with the rest of its daemon.
//
// It should reuse the oldest label first (RFC 8077 7.4.1): packets and Releases
// for a label may still be on their way when it comes back. With graceful restart, it
// must not reuse a label for the Reconnect Timeout plus the Recovery Time (RFC 3478 3.3
// and 4). The default does the first but not the second.
type Labels interface {
	// Get returns a label from 16 to 1048575 that is not in use, if there is one.
	Get() (label uint32, ok bool)
	// Put takes back one that Get returned.
	Put(label uint32)
}

// labelQueue gives out each label once before it reuses any.
type labelQueue struct {
	used uint32
	free []uint32 // the oldest first
}

func (q *labelQueue) Get() (uint32, bool) {
	if label := fit.FirstLabel + q.used; label <= lastLabel {
		q.used++
		return label, true
	}
	if len(q.free) == 0 {
		return 0, false
	}
	label := q.free[0]
	q.free = q.free[1:]
	return label, true
}

func (q *labelQueue) Put(label uint32) { q.free = append(q.free, label) }

// withdrawals are the labels of one segment that await a Release, the oldest first.
// One that is owed none waits for the end of the peer's recovery instead.
type withdrawals struct {
	labels [3]uint32
	ids    [3]uint32 // of the last withdraw of each
	owed   [3]uint16 // the Releases to come for each
	n      uint8
}

func (w *withdrawals) index(label uint32) int { return slices.Index(w.labels[:w.n], label) }

// awaited returns the index of the oldest label that awaits a Release and is this one, or any for 0. It returns -1 for none.
func (w *withdrawals) awaited(label uint32) int {
	for i := range int(w.n) {
		if w.owed[i] > 0 && (label == 0 || w.labels[i] == label) {
			return i
		}
	}
	return -1
}

func (w *withdrawals) add(label uint32) {
	i := w.index(label)
	if i < 0 {
		i = int(w.n)
		w.labels[i], w.ids[i], w.owed[i] = label, 0, 0
		w.n++
	}
	if w.owed[i] < math.MaxUint16 {
		w.owed[i]++
	}
}

func (w *withdrawals) remove(i int) {
	copy(w.labels[i:], w.labels[i+1:])
	copy(w.ids[i:], w.ids[i+1:])
	copy(w.owed[i:], w.owed[i+1:])
	w.n--
}

// labelRange holds some labels, and those between them.
type labelRange struct{ least, most uint32 }

func (r *labelRange) contains(label uint32) bool { return r.least <= label && label <= r.most }

func (r *labelRange) add(label uint32) {
	r.least, r.most = min(cmp.Or(r.least, label), label), max(r.most, label)
}

// supply is the outcome of takeLabel.
type supply uint8

const (
	labelTaken supply = iota
	labelSoon         // one is about to go back, and then the segment is derived again
	labelNone
)

// takeLabel sees to it that s has a label to advertise.
func (p *PE) takeLabel(s *segment) supply {
	if s.sent.label != 0 {
		return labelTaken
	}
	// A peer that releases nothing gets its last label again, and so cannot drain the space.
	if w := &s.withdrawn; int(w.n) == len(w.labels) {
		s.sent.label = w.labels[w.n-1]
		s.isUnsure = true
		if s.session.hasHad(s.sent.label) {
			s.session.recovery.had[s.sent.label] = false
		}
		if w.owed[w.n-1] == 0 {
			w.n--
		}
		return labelTaken
	}
	label, ok := p.config.Labels.Get()
	if ok && (label < fit.FirstLabel || label > lastLabel) {
		p.config.Labels.Put(label)
		ok = false
	}
	if ok {
		// If a Release crossed this label's last withdraw, the answer to that is still to come.
		s.isUnsure = s.isUnsure || s.session.released.contains(label)
		s.sent.label = label
		return labelTaken
	}
	p.mayHaveLabels = false
	if p.freed.Len() == 0 {
		return labelNone
	}
	p.postponed.Push(s)
	return labelSoon
}

// dropLabel ends the mapping that we sent, which the peer surely does not hold.
func (p *PE) dropLabel(s *segment) {
	p.lapse(s)
	label := s.sent.label
	s.sent.label = 0
	p.putLabel(s, label)
}

// dropWithdrawn ends the wait for one of the labels withdrawn.
func (p *PE) dropWithdrawn(s *segment, i int) {
	label := s.withdrawn.labels[i]
	s.session.nameMessage(s, &s.withdrawn.ids[i], 0)
	s.withdrawn.owed[i] = 0
	if i == int(s.withdrawn.n)-1 {
		s.waitUntil = 0
	}
	if label == s.sent.label || !s.session.hasHad(label) {
		s.withdrawn.remove(i)
		p.putLabel(s, label)
	}
}

// putLabel gives a label back, unless s still has it in its other role.
func (p *PE) putLabel(s *segment, label uint32) {
	switch w := &s.withdrawn; {
	case label == 0 || label == s.sent.label || w.index(label) >= 0:
	case s.session.hasHad(label):
		w.add(label)
		w.owed[w.n-1] = 0
	default:
		p.freed.Push(label)
		if s.session.isUp {
			s.session.released.add(label)
		}
	}
}
