package replay

import (
	"cmp"
	"slices"
	"strings"

	"github.com/aii/aii"
)

// onlyMappedSide returns the side that has a mapping if exactly one does, and otherwise -1.
func (pw *pseudowire) onlyMappedSide() int {
	switch a, b := pw.bindings[0].isMapped(), pw.bindings[1].isMapped(); {
	case a && !b:
		return 0
	case b && !a:
		return 1
	}
	return -1
}

// mergePWTypes sorts the pseudowires, and merges the FEC 128s that differ only in their PW type.
func mergePWTypes(all []*pseudowire) []*pseudowire {
	merged := make([]*pseudowire, 0, len(all))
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
			merged = append(merged, all[0])
		} else {
			merged = append(merged, mergeOnePWID(all[:n])...)
		}
		all = all[n:]
	}
	return merged
}

// mergeOnePWID merges pseudowires that have one PW ID and different PW types. It pairs the mappings
// that the two sides have under different types. A type that neither side still advertises becomes
// part of the history of another.
func mergeOnePWID(types []*pseudowire) (merged []*pseudowire) {
	var unpaired [2][]*pseudowire
	var obsolete []*pseudowire
	for _, pw := range types {
		switch side := pw.onlyMappedSide(); {
		case side >= 0:
			unpaired[side] = append(unpaired[side], pw)
		case pw.bindings[0].isMapped():
			merged = append(merged, pw)
		default:
			obsolete = append(obsolete, pw)
		}
	}
	pairs := min(len(unpaired[0]), len(unpaired[1]))
	for i := range pairs {
		pw, other := unpaired[0][i], unpaired[1][i]
		pw.bindings[1] = other.bindings[1]
		if pw.pwType == aii.PWTypeWildcard {
			pw.pwType = other.pwType
		}
		pw.mergeHistory(other)
	}
	merged = slices.Concat(merged, unpaired[0], unpaired[1][pairs:])
	if len(merged) == 0 {
		slices.SortFunc(obsolete, func(a, b *pseudowire) int { return cmp.Compare(b.lastChange(), a.lastChange()) })
		merged, obsolete = obsolete[:1], obsolete[1:]
	}
	for _, old := range obsolete {
		pw := merged[0]
		for side := range pw.bindings {
			if pw.bindings[side].state == unseen && old.bindings[side].state == withdrawn {
				pw.bindings[side] = old.bindings[side]
			}
		}
		pw.mergeHistory(old)
	}
	return merged
}

func (pw *pseudowire) lastChange() int {
	return later(pw.bindings[0].changeFrame, pw.bindings[1].changeFrame).serial
}

// mergeHistory adds the history of other to that of pw.
func (pw *pseudowire) mergeHistory(other *pseudowire) {
	steps := slices.Concat(pw.steps, other.steps)
	slices.SortStableFunc(steps, func(a, b Step) int {
		return cmp.Or(cmp.Compare(a.unixNano, b.unixNano), cmp.Compare(a.frame, b.frame))
	})
	steps = slices.Compact(steps) // both histories have the session's own steps
	extra := max(len(steps)-MaxSteps, 0)
	pw.steps = steps[extra:]
	pw.dropped += other.dropped + extra
	pw.downs += other.downs
}
