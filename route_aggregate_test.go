package aii_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/gen"
	"github.com/aii/aii/internal/test/ref"
	"github.com/aii/aii/internal/test/sample"
	"pgregory.net/rapid"
)

func TestAggregateAgainstModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		models := rapid.SliceOfN(gen.Model, 8, 8).Draw(t, "models")
		for _, m := range models {
			p := m.Aggregate()
			check.Equal(t, "Kind and Bits", fmt.Sprint(p.IsValid(), p.Kind(), p.Bits()), fmt.Sprint(true, m.Kind, len(m.Bits)))
			if want, _ := m.First(); !want.IsNull() {
				check.Equal(t, "AII", check.Must(p.AII()), want)
			}
			for _, n := range models {
				q := n.Aggregate()
				a, names := n.First()
				check.Equal(t, "==", p == q, m == n)
				check.Equal(t, "Compare", p.Compare(q), m.Compare(n))
				check.Equal(t, "Covers", p.Covers(q), m.Covers(n))
				check.Equal(t, "Contains", p.Contains(a), m.Covers(names))
			}
		}
	})
}

func TestAggregateLengths(t *testing.T) {
	type2 := aii.Type2{GlobalID: 1<<32 - 1, Prefix: 1<<32 - 1, ACID: 1<<32 - 1}
	icc := aii.Type3ICC{Operator: sample.Operator("USacme"), Prefix: 1<<32 - 1, ACID: 1<<32 - 1}
	for _, bits := range []int{-1, 97, 1 << 16, -1 << 16} {
		check.Error(t, check.ErrOf(type2.Aggregate(bits)), aii.ErrInvalid)
	}
	for _, bits := range []int{-1, 1, 63, 129, 1 << 16} {
		check.Error(t, check.ErrOf(icc.Aggregate(bits)), aii.ErrInvalid)
	}
	for bits := range 97 {
		check.Equal(t, "the first address", fmt.Sprint(check.Must(check.Must(type2.Aggregate(bits)).AII()).Value()), fmt.Sprint(ref.ClearBeyond(type2.AII().Value(), bits)))
	}
	check.Equal(t, "/64", check.Must(icc.Aggregate(64)), aii.MustParseAggregate("icc:USACME:0.0.0.0:0/64"))
	check.Equal(t, "/0", check.Must(icc.Aggregate(0)).String(), "icc::0.0.0.0:0/0")
	check.Error(t, check.ErrOf(aii.Type3ICC{}.Aggregate(64)), aii.ErrInvalid)
	check.Error(t, check.ErrOf(check.Must(icc.Aggregate(0)).AII()), aii.ErrInvalid)
}

func TestZeroAggregate(t *testing.T) {
	var zero aii.Aggregate
	all := aii.MustParseAggregate("0:0:0/0")
	check.Equal(t, "its fields", fmt.Sprint(zero.IsValid(), zero.Kind(), zero.Bits(), zero), "false null 0 invalid Aggregate")
	check.Equal(t, "any match", zero.Covers(zero) || zero.Covers(all) || all.Covers(zero) || zero.Contains(aii.AII{}) || all.Contains(aii.AII{}), false)
	check.Error(t, check.ErrOf(zero.AII()), aii.ErrInvalid)
	check.Unencodable(t, zero.AppendText)
}

func TestAIIsWithoutAnAggregate(t *testing.T) {
	for _, text := range []string{"null", "192.0.2.1", "raw:2:00", "short:0:0.0.0.0/0:100", "short:2:192.0.2.0/31:1"} {
		check.Error(t, check.ErrOf(aii.MustParse(text).Aggregate()), aii.ErrKind)
		check.Error(t, check.ErrOf(aii.ParseAggregate(text)), aii.ErrSyntax)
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
		check.Equal(t, c.aggregate+" contains "+c.aii, p.Contains(a), c.want)
		var table aii.Table[int]
		check.NoError(t, table.Insert(p, 1))
		_, ok := table.Lookup(a)
		check.Equal(t, c.aggregate+" routes "+c.aii, ok, c.want)
	}
}

func TestCheckSource(t *testing.T) {
	allowed := sample.Aggregates("65001:0.0.0.0/0 65000:192.0.2.0/24")
	f := aii.GIDFEC{SAII: aii.MustParse("65000:192.0.2.1:7"), TAII: aii.MustParse("65002:192.0.2.1:7")}
	check.NoError(t, f.CheckSource(allowed...))
	check.Error(t, f.CheckSource(), aii.ErrSource)
	check.Error(t, aii.GIDFEC{}.CheckSource(aii.Aggregate{}), aii.ErrSource)
	err := f.Reverse().CheckSource(allowed...)
	check.Error(t, err, aii.ErrSource)
	check.Mention(t, err, "SAII: 65002:192.0.2.1:7")
	f.GroupWildcard = true
	check.Error(t, f.CheckSource(allowed...), aii.ErrSource)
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
		check.Equal(t, "Summarize of "+in, fmt.Sprint(aii.Summarize(append(sample.Aggregates(in), aii.Aggregate{}))), fmt.Sprint(sample.Aggregates(want)))
	}
}

func checkSummarize(t check.T, models []ref.Model) {
	t.Helper()
	in := ref.AggregatesOf(models)
	out := aii.Summarize(in)
	check.Equal(t, "the input is unchanged", slices.Equal(in, ref.AggregatesOf(models)), true)
	check.Equal(t, "Summarize", fmt.Sprint(out), fmt.Sprint(ref.AggregatesOf(ref.Summarize(models))))
	check.Equal(t, "Summarize again", fmt.Sprint(aii.Summarize(out)), fmt.Sprint(out))
}

func TestSummarizeAgainstModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// The shortest would cover all the others.
		checkSummarize(t, rapid.SliceOfN(gen.Model.Filter(func(m ref.Model) bool { return len(m.Bits) > 30 }), 10, 60).Draw(t, "models"))
	})
}

// Every set of eight neighbouring PEs: the summary covers that set, and no
// smaller choice among the 15 prefixes over them does.
func TestSummarizeIsExactAndMinimal(t *testing.T) {
	pes := func(first, bits int) aii.Aggregate {
		return check.Must(aii.Type2{Prefix: uint32(first)}.Aggregate(bits))
	}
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
		check.Equal(t, "the set", covered(out), covered(in))
		check.Equal(t, "no longer", len(out) <= len(in), true)
		var singles []aii.Aggregate
		for pe, set := 0, covered(in); pe < 8; pe++ {
			if set>>pe&1 != 0 {
				singles = append(singles, prefixes[pe])
			}
		}
		check.Equal(t, "the same as for single PEs", slices.Equal(out, aii.Summarize(singles)), true)
	}
}
