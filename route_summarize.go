package aii

import "slices"

// Summarize returns the shortest list of aggregates that covers exactly the same AIIs as
// the input, sorted by [Aggregate.Compare]. It drops entries that are invalid or are
// covered by another entry. It merges two adjacent aggregates only within the prefix
// field, because no protocol can advertise part of a Global ID, an operator ID or an AC
// ID.
//
// Summarize takes O(n log n) time, and does not modify its input.
func Summarize(in []Aggregate) []Aggregate {
	sorted := slices.Clone(in)
	slices.SortFunc(sorted, Aggregate.Compare)
	// After sorting, only the last entry of out can cover p or be its sibling.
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
