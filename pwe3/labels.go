package pwe3

import (
	"cmp"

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

// takeLabel returns the label for the next mapping on s.
func (p *PE) takeLabel(s *segment) (uint32, supply) {
	if label := s.local.NextLabel(); label != 0 {
		return label, labelTaken
	}
	label, ok := p.config.Labels.Get()
	if ok && (label < fit.FirstLabel || label > lastLabel) {
		p.config.Labels.Put(label)
		ok = false
	}
	if ok {
		return label, labelTaken
	}
	p.mayHaveLabels = false
	if p.freed.Len() == 0 {
		return 0, labelNone
	}
	p.postponed.Push(s)
	return 0, labelSoon
}

func (p *PE) freeLabel(at *session, label uint32) {
	p.freed.Push(label)
	if at.isUp {
		at.freedLabels.add(label)
	}
}
