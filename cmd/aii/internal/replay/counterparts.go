package replay

import (
	"cmp"
	"hash/maphash"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// similarityKey is a hash of a mapping with one part of its FEC left out. Two mappings that differ
// only in that part have the same key.
type similarityKey uint64

var seed = maphash.MakeSeed()

// similarityKeys returns a key for each part of the FEC that may have been misconfigured: the PW ID of
// a FEC 128, or the AGI, SAII and TAII of a FEC 129.
func (pw *pseudowire) similarityKeys() []similarityKey {
	type shared struct {
		part  int
		terms fit.Terms
		fec   aii.GIDFEC
	}
	terms := pw.bindings[pw.onlyMappedSide()].Terms
	terms.ControlWord = false // the routers negotiate this, so it may differ
	hash := func(part int, fec aii.GIDFEC) similarityKey {
		return similarityKey(maphash.Comparable(seed, shared{part: part, terms: terms, fec: fec}))
	}
	if pw.is128() {
		return []similarityKey{hash(0, aii.GIDFEC{})}
	}
	g, _ := pw.fec().Generalized()
	return []similarityKey{
		hash(1, aii.GIDFEC{SAII: g.SAII, TAII: g.TAII}),
		hash(2, aii.GIDFEC{AGI: g.AGI, TAII: g.TAII}),
		hash(3, aii.GIDFEC{AGI: g.AGI, SAII: g.SAII}),
	}
}

// findCounterparts finds, for each unmatched mapping, an unmatched mapping of the other router that
// differs only in its PW ID, its AGI or one AII. The output calls that its "likely twin". Among
// several PW IDs, the nearest is chosen.
func findCounterparts(all []judgement) {
	var unmatched [2][]*judgement
	for i := range all {
		j := &all[i]
		side := j.onlyMappedSide()
		if side >= 0 && !j.bindings[1-side].mappingFrame.isSet() && (j.cause == OneSided || j.cause == Refused) {
			unmatched[side] = append(unmatched[side], j)
		}
	}
	if len(unmatched[0]) == 0 || len(unmatched[1]) == 0 {
		return
	}
	for side := range unmatched {
		similar := map[similarityKey][]*pseudowire{} // each list is sorted by PW ID, because all is
		for _, j := range unmatched[1-side] {
			for _, key := range j.similarityKeys() {
				similar[key] = append(similar[key], j.pseudowire)
			}
		}
		for _, j := range unmatched[side] {
			j.counterpart = j.counterpartAmong(similar)
		}
	}
}

func (pw *pseudowire) counterpartAmong(similar map[similarityKey][]*pseudowire) *pseudowire {
	for _, key := range pw.similarityKeys() {
		if candidates := similar[key]; len(candidates) > 0 {
			return nearest(candidates, pw.pwID)
		}
	}
	return nil
}

// nearest returns the pseudowire whose PW ID is closest to id. The list must not be empty.
func nearest(sorted []*pseudowire, id uint32) *pseudowire {
	i, _ := slices.BinarySearchFunc(sorted, id, func(pw *pseudowire, id uint32) int { return cmp.Compare(pw.pwID, id) })
	if i == len(sorted) || i > 0 && id-sorted[i-1].pwID <= sorted[i].pwID-id {
		i--
	}
	return sorted[i]
}
