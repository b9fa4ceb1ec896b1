package aii_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/aii/aii"
	"pgregory.net/rapid"
)

func aggregates(texts string) (out []aii.Aggregate) {
	for _, text := range strings.Fields(texts) {
		out = append(out, aii.MustParseAggregate(text))
	}
	return out
}

func TestAggregateAgainstModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		models := rapid.SliceOfN(genModel, 8, 8).Draw(t, "models")
		for _, m := range models {
			p := m.aggregate()
			equal(t, "Kind and Bits", fmt.Sprint(p.IsValid(), p.Kind(), p.Bits()), fmt.Sprint(true, m.kind, len(m.bits)))
			if want, _ := m.first(); !want.IsNull() {
				equal(t, "AII", must(p.AII()), want)
			}
			for _, n := range models {
				q := n.aggregate()
				a, names := n.first()
				equal(t, "==", p == q, m == n)
				equal(t, "Compare", p.Compare(q), m.compare(n))
				equal(t, "Covers", p.Covers(q), m.covers(n))
				equal(t, "Contains", p.Contains(a), m.covers(names))
			}
		}
	})
}

func TestAggregateLengths(t *testing.T) {
	type2 := aii.Type2{GlobalID: 1<<32 - 1, Prefix: 1<<32 - 1, ACID: 1<<32 - 1}
	icc := aii.Type3ICC{Operator: operator("USacme"), Prefix: 1<<32 - 1, ACID: 1<<32 - 1}
	for _, bits := range []int{-1, 97, 1 << 16, -1 << 16} {
		wantError(t, errOf(type2.Aggregate(bits)), aii.ErrInvalid)
	}
	for _, bits := range []int{-1, 1, 63, 129, 1 << 16} {
		wantError(t, errOf(icc.Aggregate(bits)), aii.ErrInvalid)
	}
	for bits := range 97 {
		equal(t, "the first address", fmt.Sprint(must(must(type2.Aggregate(bits)).AII()).Value()), fmt.Sprint(clearBeyond(type2.AII().Value(), bits)))
	}
	equal(t, "/64", must(icc.Aggregate(64)), aii.MustParseAggregate("icc:USACME:0.0.0.0:0/64"))
	equal(t, "/0", must(icc.Aggregate(0)).String(), "icc::0.0.0.0:0/0")
	wantError(t, errOf(aii.Type3ICC{}.Aggregate(64)), aii.ErrInvalid)
	wantError(t, errOf(must(icc.Aggregate(0)).AII()), aii.ErrInvalid)
}

func TestZeroAggregate(t *testing.T) {
	var zero aii.Aggregate
	all := aii.MustParseAggregate("0:0:0/0")
	equal(t, "its fields", fmt.Sprint(zero.IsValid(), zero.Kind(), zero.Bits(), zero), "false null 0 invalid Aggregate")
	equal(t, "any match", zero.Covers(zero) || zero.Covers(all) || all.Covers(zero) || zero.Contains(aii.AII{}) || all.Contains(aii.AII{}), false)
	wantError(t, errOf(zero.AII()), aii.ErrInvalid)
	wantUnencodable(t, zero.AppendText)
}

func TestAIIsWithoutAnAggregate(t *testing.T) {
	for _, text := range []string{"null", "192.0.2.1", "raw:2:00", "short:0:0.0.0.0/0:100", "short:2:192.0.2.0/31:1"} {
		wantError(t, errOf(aii.MustParse(text).Aggregate()), aii.ErrKind)
		wantError(t, errOf(aii.ParseAggregate(text)), aii.ErrSyntax)
	}
}

func TestContains(t *testing.T) {
	for _, c := range []struct {
		aggregate, aii string
		want           bool
	}{
		{"0:0.0.0.0/0", "1:2:3", false}, // Global ID 0 is no wildcard
		{"0:0:0/0", "short:0:0.0.0.0/0", false},
		{"65000:192.0.2.1:0/96", "raw:2:0000fde8c0000201", true},
		{"icc:USACME:192.0.2.1/32", "raw:3:0000555361636d65c000020100000064", true},
		{"short:2:192.0.2.0/24", "raw:1:800000000218c000024d", true},
		{"short:2:192.0.2.0/25", "short:2:192.0.2.0/24", false},
		{"short:0:0.0.0.0/0", "short:0:0.0.0.0/0:100", true},
		{"short:0:0.0.0.0/32", "short:0:0.0.0.0/0:100", false},
		{"short:0:0.0.0.0/32:100", "short:0:0.0.0.0/0:100", false},
	} {
		p, a := aii.MustParseAggregate(c.aggregate), aii.MustParse(c.aii)
		equal(t, c.aggregate+" contains "+c.aii, p.Contains(a), c.want)
		var table aii.Table[int]
		noError(t, table.Insert(p, 1))
		_, ok := table.Lookup(a)
		equal(t, c.aggregate+" routes "+c.aii, ok, c.want)
	}
}

func TestCheckSource(t *testing.T) {
	allowed := aggregates("65001:0.0.0.0/0 65000:192.0.2.0/24")
	f := aii.GIDFEC{SAII: aii.MustParse("65000:192.0.2.1:7"), TAII: aii.MustParse("65002:192.0.2.1:7")}
	noError(t, f.CheckSource(allowed...))
	wantError(t, f.CheckSource(), aii.ErrSource)
	wantError(t, aii.GIDFEC{}.CheckSource(aii.Aggregate{}), aii.ErrSource)
	err := f.Reverse().CheckSource(allowed...)
	wantError(t, err, aii.ErrSource)
	wantMention(t, err, "SAII: 65002:192.0.2.1:7")
	f.GroupWildcard = true
	wantError(t, f.CheckSource(allowed...), aii.ErrSource)
}

func TestSummarize(t *testing.T) {
	last := "long:3:0x" + strings.Repeat("00", 31)
	for in, want := range map[string]string{
		"": "",
		"1:10.0.0.3/32 1:10.0.0.0/31 1:10.0.0.2/32 1:10.0.0.2:9":           "1:10.0.0.0/30",
		"1:10.0.0.1/32 1:10.0.0.2/32":                                      "1:10.0.0.1/32 1:10.0.0.2/32",
		"2:0.0.0.0/1 2:128.0.0.0/1 3:0.0.0.0/0":                            "2:0.0.0.0/0 3:0.0.0.0/0",
		"1:1:3 1:1:2 1:1:2":                                                "1:1:2 1:1:3",
		"1:1:0/65 1:1:2147483648/65":                                       "1:1:0/65 1:1:2147483648/65",
		"icc:USB:0/0 icc:USC:0/1 icc:USC:128.0.0.0/1":                      "icc:USB:0/0 icc:USC:0/0",
		"short:1:0.0.0.1/32 1:0.0.0.0/32":                                  "1:0.0.0.0/32 short:1:0.0.0.1/32",
		"short:2:0/1 short:2:128.0.0.0/1 short:3:0/0":                      "short:2:0/0 short:3:0/0",
		"short:1:0/32 short:1:1/32 short:1:2/32:2 short:1:2/32:3":          "short:1:0/31 short:1:2/32:2 short:1:2/32:3",
		"icc:USA:0/32 icc:USA:1/32 icc:USA:2:0/97 icc:USA:2:2147483648/97": "icc:USA:0/31 icc:USA:2:0/97 icc:USA:2:2147483648/97",
		"long:2:0x00/0 long:3:0x00/0":                                      "long:2:0x00/0 long:3:0x00/0",
		last + "02/256 " + last + "03/256":                                 last + "02/255",
		"long:3:0x00/1 long:3:0x80/1":                                      "long:3:0x00/0",
	} {
		equal(t, "Summarize of "+in, fmt.Sprint(aii.Summarize(append(aggregates(in), aii.Aggregate{}))), fmt.Sprint(aggregates(want)))
	}
}

func checkSummarize(t tester, models []model) {
	t.Helper()
	in := aggregatesOf(models)
	out := aii.Summarize(in)
	equal(t, "the input is unchanged", slices.Equal(in, aggregatesOf(models)), true)
	equal(t, "Summarize", fmt.Sprint(out), fmt.Sprint(aggregatesOf(refSummarize(models))))
	equal(t, "Summarize again", fmt.Sprint(aii.Summarize(out)), fmt.Sprint(out))
}

func TestSummarizeAgainstModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// The shortest would cover all the others.
		checkSummarize(t, rapid.SliceOfN(genModel.Filter(func(m model) bool { return len(m.bits) > 30 }), 10, 60).Draw(t, "models"))
	})
}

// Every set of eight neighbouring PEs: the summary covers that set, and no
// smaller choice among the 15 prefixes over them does.
func TestSummarizeIsExactAndMinimal(t *testing.T) {
	pes := func(first, bits int) aii.Aggregate { return must(aii.Type2{Prefix: uint32(first)}.Aggregate(bits)) }
	covered := func(list []aii.Aggregate) (set int) {
		for pe := range 8 {
			if slices.ContainsFunc(list, func(p aii.Aggregate) bool { return p.Covers(pes(pe, 64)) }) {
				set |= 1 << pe
			}
		}
		return set
	}
	var prefixes []aii.Aggregate
	for spare := range 4 {
		for first := 0; first < 8; first += 1 << spare {
			prefixes = append(prefixes, pes(first, 64-spare))
		}
	}
	for choice := range 1 << len(prefixes) {
		var in []aii.Aggregate
		for i, p := range prefixes {
			if choice>>i&1 != 0 {
				in = append(in, p)
			}
		}
		// The summary depends on the set alone, so it is no longer than any list for that set.
		out := aii.Summarize(in)
		equal(t, "the set", covered(out), covered(in))
		equal(t, "no longer", len(out) <= len(in), true)
		var singles []aii.Aggregate
		for pe, set := 0, covered(in); pe < 8; pe++ {
			if set>>pe&1 != 0 {
				singles = append(singles, prefixes[pe])
			}
		}
		equal(t, "the same as for single PEs", slices.Equal(out, aii.Summarize(singles)), true)
	}
}
