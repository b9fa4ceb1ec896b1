package aii

import "slices"

// Summarize returns, in [Aggregate.Compare] order, the fewest aggregates that
// cover exactly what in covers. It drops covered entries, and invalid ones, which
// cover nothing. It joins two halves only inside the prefix field: no protocol
// can advertise a part of a Global ID, an operator ID or an AC ID.
//
// It takes O(n log n) time and leaves in alone.
func Summarize(in []Aggregate) []Aggregate {
	sorted := slices.Clone(in)
	slices.SortFunc(sorted, Aggregate.Compare)
	// In this order, only the last entry kept can cover p or be its other half.
	out := sorted[:0]
	for _, p := range sorted {
		if !p.IsValid() || len(out) > 0 && out[len(out)-1].Covers(p) {
			continue
		}
		for len(out) > 0 && areSiblings(out[len(out)-1], p) {
			out, p = out[:len(out)-1], p.truncate(p.Bits()-1)
		}
		out = append(out, p)
	}
	// A small summary must not keep the large scratch copy alive.
	return append([]Aggregate(nil), out...)
}

// areSiblings reports whether p and q differ in their last bit alone, and that bit is in the prefix field.
func areSiblings(p, q Aggregate) bool {
	span, bits := spans[p.kind], p.Bits()
	return p.kind == q.kind && p.bits == q.bits &&
		span.prefixFrom < bits && bits <= span.prefixTo &&
		p.addr.commonPrefixLen(&q.addr, bits) == bits-1
}
