package pwe3

// A segment that has only a recall is on one of its peer's shelves. Those take what room
// the peer's mappings leave of MaxForeign, and the parted are forgotten first.

type shelf uint8

const (
	unshelved shelf = iota
	parted          // it was switched a moment ago
	owed
)

func (p *PE) shelfFor(s *segment) shelf {
	switch r := s.recall; {
	case s.end != nil || s.isSwitched() || !s.remote.IsIdle():
		return unshelved
	case r.isOwed:
		return owed
	case !p.now.Reached(r.forgetAt):
		return parted
	}
	return unshelved
}

// shelve puts s, which has a recall, where it belongs, or drops the recall if it is of no more use.
func (p *PE) shelve(s *segment) {
	to := p.shelfFor(s)
	isLeftOver := to == unshelved && s.end == nil && !s.isSwitched() && s.remote.IsIdle()
	if isLeftOver || s.uptime.LongAt() != 0 && p.now.Reached(s.uptime.LongAt()) {
		p.dropRecall(s)
		return
	}
	p.moveToShelf(s, to)
}

func (p *PE) moveToShelf(s *segment, to shelf) {
	r, shelves := s.recall, &s.session.shelves
	if r.shelf == to {
		return
	}
	shelves[r.shelf].Remove(&s.recall.place)
	r.shelf = to
	if to != unshelved {
		shelves[to].Add(s, &s.recall.place)
		p.shelved[s.identifiers] = s
	} else if p.shelved[s.identifiers] == s {
		delete(p.shelved, s.identifiers)
	}
}

func (p *PE) dropRecall(s *segment) {
	if s.recall == nil {
		return
	}
	p.moveToShelf(s, unshelved)
	s.setRequestID(0)
	s.recall = nil
}

// makeRoom has the shelves give way to the peer's mappings.
func (p *PE) makeRoom(at *session) {
	for _, from := range [...]shelf{parted, owed} {
		for at.shelves[from].Len() > 0 {
			if at.foreignMappings+at.shelves[parted].Len()+at.shelves[owed].Len() <= p.config.MaxForeign {
				return
			}
			s := at.shelves[from].At(at.shelves[from].Len() - 1)
			at.forgottenBackOff = max(at.forgottenBackOff, s.recall.backOff)
			p.dropRecall(s)
			p.touch(s)
		}
	}
}
