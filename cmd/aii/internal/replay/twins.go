package replay

import (
	"cmp"
	"hash/maphash"
	"slices"
	"strings"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// loneSide returns the only side that has a mapping, or -1.
func (pw *pseudowire) loneSide() int {
	switch a, b := pw.ends[0].isMapped(), pw.ends[1].isMapped(); {
	case a && !b:
		return 0
	case b && !a:
		return 1
	}
	return -1
}

// joinTypes sorts the pseudowires, and makes one of the FEC 128s that differ only in their PW type.
func joinTypes(all []*pseudowire) []*pseudowire {
	joined := make([]*pseudowire, 0, len(all))
	slices.SortFunc(all, func(a, b *pseudowire) int {
		if a.is128() && b.is128() {
			return cmp.Or(cmp.Compare(a.pwID, b.pwID), cmp.Compare(a.pwType, b.pwType))
		}
		return strings.Compare(a.key, b.key)
	})
	for len(all) > 0 {
		n := 1
		for n < len(all) && all[0].is128() && all[n].is128() && all[n].pwID == all[0].pwID {
			n++
		}
		if n == 1 {
			joined = append(joined, all[0])
		} else {
			joined = append(joined, joinOneID(all[:n])...)
		}
		all = all[n:]
	}
	return joined
}

// joinOneID pairs the mappings that the two sides have under different types. A type
// that neither has any more is only the past of another.
func joinOneID(types []*pseudowire) (joined []*pseudowire) {
	var lone [2][]*pseudowire
	var past []*pseudowire
	for _, pw := range types {
		switch side := pw.loneSide(); {
		case side >= 0:
			lone[side] = append(lone[side], pw)
		case pw.ends[0].isMapped():
			joined = append(joined, pw)
		default:
			past = append(past, pw)
		}
	}
	pairs := min(len(lone[0]), len(lone[1]))
	for i := range pairs {
		pw, other := lone[0][i], lone[1][i]
		pw.ends[1] = other.ends[1]
		if pw.pwType == aii.PWTypeWildcard {
			pw.pwType = other.pwType
		}
		pw.absorb(other)
	}
	joined = slices.Concat(joined, lone[0], lone[1][pairs:])
	if len(joined) == 0 {
		slices.SortFunc(past, func(a, b *pseudowire) int { return cmp.Compare(b.lastChange(), a.lastChange()) })
		joined, past = past[:1], past[1:]
	}
	for _, old := range past {
		pw := joined[0]
		for side := range pw.ends {
			if pw.ends[side].state == unseen && old.ends[side].state == withdrawn {
				pw.ends[side] = old.ends[side]
			}
		}
		pw.absorb(old)
	}
	return joined
}

func (pw *pseudowire) lastChange() int { return later(pw.ends[0].changed, pw.ends[1].changed).serial }

// absorb takes over the other's history.
func (pw *pseudowire) absorb(other *pseudowire) {
	steps := slices.Concat(pw.steps, other.steps)
	slices.SortStableFunc(steps, func(a, b Step) int {
		return cmp.Or(cmp.Compare(a.unixNano, b.unixNano), cmp.Compare(a.spot, b.spot))
	})
	steps = slices.Compact(steps) // both have those of the session
	extra := max(len(steps)-MaxSteps, 0)
	pw.steps = steps[extra:]
	pw.dropped += other.dropped + extra
	pw.downs += other.downs
}

// likeness is a hash of what two unmatched mappings share if they differ in one part of their FEC.
type likeness uint64

var seed = maphash.MakeSeed()

// likenesses returns one for each such part.
func (pw *pseudowire) likenesses() []likeness {
	type shared struct {
		part  int
		terms fit.Terms
		ends  aii.GIDFEC
	}
	terms := pw.ends[pw.loneSide()].Terms
	terms.ControlWord = false // which is negotiated
	hash := func(part int, ends aii.GIDFEC) likeness {
		return likeness(maphash.Comparable(seed, shared{part: part, terms: terms, ends: ends}))
	}
	if pw.is128() {
		return []likeness{hash(0, aii.GIDFEC{})}
	}
	g, _ := pw.fec().Generalized()
	return []likeness{
		hash(1, aii.GIDFEC{SAII: g.SAII, TAII: g.TAII}),
		hash(2, aii.GIDFEC{AGI: g.AGI, TAII: g.TAII}),
		hash(3, aii.GIDFEC{AGI: g.AGI, SAII: g.SAII}),
	}
}

// findTwins gives each mapping that has had no answer one such of the other router's
// that differs only in PW ID, AGI or an AII. Of several PW IDs, it takes the nearest.
func findTwins(all []judged) {
	var unmatched [2][]*judged
	for i := range all {
		j := &all[i]
		side := j.loneSide()
		if side >= 0 && !j.ends[1-side].mapped.isSet() && (j.cause == OneSided || j.cause == Refused) {
			unmatched[side] = append(unmatched[side], j)
		}
	}
	if len(unmatched[0]) == 0 || len(unmatched[1]) == 0 {
		return
	}
	for side := range unmatched {
		alike := map[likeness][]*pseudowire{} // each by PW ID, as all is
		for _, j := range unmatched[1-side] {
			for _, l := range j.likenesses() {
				alike[l] = append(alike[l], j.pseudowire)
			}
		}
		for _, j := range unmatched[side] {
			j.twin = j.twinAmong(alike)
		}
	}
}

func (pw *pseudowire) twinAmong(alike map[likeness][]*pseudowire) *pseudowire {
	for _, l := range pw.likenesses() {
		if candidates := alike[l]; len(candidates) > 0 {
			return nearest(candidates, pw.pwID)
		}
	}
	return nil
}

func nearest(sorted []*pseudowire, id uint32) *pseudowire {
	i, _ := slices.BinarySearchFunc(sorted, id, func(pw *pseudowire, id uint32) int { return cmp.Compare(pw.pwID, id) })
	if i == len(sorted) || i > 0 && id-sorted[i-1].pwID <= sorted[i].pwID-id {
		i--
	}
	return sorted[i]
}
