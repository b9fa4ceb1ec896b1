package aii_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/aii/aii"
	"pgregory.net/rapid"
)

type entry struct {
	model
	value int
}

// twins does each operation on a Table and on a linear list, and compares them.
type twins struct {
	table aii.Table[int]
	list  []entry
	next  int
}

func (w *twins) index(m model) int {
	return slices.IndexFunc(w.list, func(e entry) bool { return e.model == m })
}

func (w *twins) insert(t tester, m model) {
	w.next++
	noError(t, w.table.Insert(m.aggregate(), w.next))
	if i := w.index(m); i >= 0 {
		w.list[i].value = w.next
	} else {
		w.list = append(w.list, entry{m, w.next})
	}
}

func (w *twins) delete(t tester, m model) {
	i := w.index(m)
	equal(t, "Delete", w.table.Delete(m.aggregate()), i >= 0)
	if i >= 0 {
		w.list = slices.Delete(w.list, i, i+1)
	}
}

// answer is what a lookup returns.
type answer struct {
	value int
	ok    bool
}

func answerOf(value int, ok bool) answer { return answer{value, ok} }

func (w *twins) look(t tester, m model) {
	var exact, best entry
	var bestKey aii.Aggregate
	a, names := m.first()
	for _, e := range w.list {
		if e.model == m {
			exact = e
		}
		if e.covers(names) && len(e.bits) >= len(best.bits) {
			best = e
		}
	}
	if best.value != 0 {
		bestKey = best.aggregate()
	}
	equal(t, "Get", answerOf(w.table.Get(m.aggregate())), answer{exact.value, exact.value != 0})
	equal(t, "Lookup", answerOf(w.table.Lookup(a)), answer{best.value, best.value != 0})
	key, value, ok := w.table.Match(a)
	equal(t, "Match", answer{value, ok}, answer{best.value, best.value != 0})
	equal(t, "Match's entry", key, bestKey)
}

func (w *twins) audit(t tester) {
	equal(t, "Len", w.table.Len(), len(w.list))
	slices.SortFunc(w.list, func(a, b entry) int { return a.compare(b.model) })
	n := 0
	for p, v := range w.table.All() {
		equal(t, "All's key", p, w.list[n].aggregate())
		equal(t, "All's value", v, w.list[n].value)
		n++
	}
	equal(t, "All's count", n, len(w.list))
}

func TestTableAgainstList(t *testing.T) {
	gens := map[string]*rapid.Generator[model]{"mixed": genModel}
	for i, kind := range hierarchicalKinds {
		gens[kind.String()] = genModelOf(rapid.SampledFrom([]byte{byte(i), byte(i + 4)}))
	}
	for name, gen := range gens {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			var w twins
			present := func(t *rapid.T) model {
				if len(w.list) == 0 {
					t.Skip("empty")
				}
				return oneOf(t, "entry", w.list...).model
			}
			t.Repeat(map[string]func(*rapid.T){
				"insert": func(t *rapid.T) {
					for _, m := range rapid.SliceOfN(gen, 1, 3).Draw(t, "keys") {
						w.insert(t, m)
					}
				},
				"delete":         func(t *rapid.T) { w.delete(t, gen.Draw(t, "key")) },
				"delete present": func(t *rapid.T) { w.delete(t, present(t)) },
				"look":           func(t *rapid.T) { w.look(t, gen.Draw(t, "key")) },
				"look present":   func(t *rapid.T) { w.look(t, present(t)) },
			})
			w.audit(t)
		}))
	}
}

func FuzzTable(f *testing.F) {
	r := rand.NewChaCha8([32]byte{})
	for range 8 {
		script := make([]byte, 200)
		r.Read(script)
		f.Add(script)
	}
	f.Fuzz(func(t *testing.T, script []byte) {
		var w twins
		var seen []model
		for ; len(script) >= 4 && len(seen) < 64; script = script[4:] {
			m := modelOf([4]byte(script))
			seen = append(seen, m)
			switch script[0] >> 6 {
			case 0, 1:
				w.insert(t, m)
			case 2:
				w.delete(t, m)
			case 3:
				w.delete(t, seen[int(script[1])%len(seen)])
			}
			w.look(t, m)
		}
		for _, m := range seen {
			w.look(t, m)
		}
		w.audit(t)
		checkSummarize(t, seen)
	})
}

func circuit(i, bits int) aii.Aggregate {
	return must(aii.Type2{GlobalID: 1, Prefix: uint32(i)}.Aggregate(bits))
}

// The model's few addresses never make the hash tables grow, wrap round or shrink.
func TestTableChurn(t *testing.T) {
	var table aii.Table[int]
	want := map[aii.Aggregate]int{}
	r := rand.New(rand.NewPCG(1, 2))
	for _, inserts := range []int{90, 10, 60, 0} { // percent
		for step := range 20_000 {
			p := circuit(r.IntN(1000), []int{64, 80, 96}[r.IntN(3)])
			value, had := want[p]
			equal(t, "Get", fmt.Sprint(table.Get(p)), fmt.Sprint(value, had))
			if r.IntN(100) < inserts {
				noError(t, table.Insert(p, step))
				want[p] = step
			} else {
				equal(t, "Delete", table.Delete(p), had)
				delete(want, p)
			}
		}
		equal(t, "the entries agree", maps.Equal(maps.Collect(table.All()), want), true)
		equal(t, "Len", table.Len(), len(want))
	}
}

// The model's few addresses never fill a trie's node. These fill several, at every depth.
func TestDenseSummaries(t *testing.T) {
	var table aii.Table[int]
	want := map[aii.Aggregate]int{}
	r := rand.New(rand.NewPCG(3, 4))
	draw := func() aii.Type2 {
		return aii.Type2{GlobalID: 1, Prefix: r.Uint32() & (0x01010101 | 0xff<<(8*r.IntN(4)))}
	}
	for _, inserts := range []int{90, 30, 0} { // percent
		before, snapshot := maps.Clone(want), table.Clone()
		for step := range 15_000 {
			if p := must(draw().Aggregate(33 + r.IntN(31))); r.IntN(100) < inserts {
				noError(t, table.Insert(p, step))
				want[p] = step
			} else {
				_, had := want[p]
				equal(t, "Delete", table.Delete(p), had)
				delete(want, p)
			}
			target, best := draw(), aii.Aggregate{}
			for bits := 33; bits < 64; bits++ {
				if _, ok := want[must(target.Aggregate(bits))]; ok {
					best = must(target.Aggregate(bits))
				}
			}
			p, v, _ := table.Match(target.AII())
			equal(t, "the longest match", p, best)
			equal(t, "its value", v, want[best])
		}
		equal(t, "the entries agree", maps.Equal(maps.Collect(table.All()), want), true)
		equal(t, "the clone has not changed", maps.Equal(maps.Collect(snapshot.All()), before), true)
	}
}

func TestCloneSharesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var w twins
		change := func(w *twins) {
			for _, m := range rapid.SliceOfN(genModel, 0, 20).Draw(t, "keys") {
				w.insert(t, m)
			}
			for _, e := range slices.Clone(w.list) {
				if chance(t, "replace") {
					w.insert(t, e.model)
				} else if chance(t, "delete") {
					w.delete(t, e.model)
				}
			}
		}
		change(&w)
		other := twins{*w.table.Clone(), slices.Clone(w.list), 1000}
		change(&w)
		change(&other)
		w.audit(t)
		other.audit(t)
	})
}

func TestDraftMetzRouting(t *testing.T) {
	var table aii.Table[string]
	for text, name := range map[string]string{
		"short:2:0.0.0.0/0": "AS", "short:2:192.0.2.0/24": "/24", "short:2:192.0.2.21/32": "PE 21", "short:2:192.0.2.3/32": "PE 3",
		"short:2:192.0.2.3/32:1": "hole 1", "short:2:192.0.2.3/32:3": "hole 3", "long:3:2001:db8:c003:1::1234/128": "IPv6 PE",
	} {
		noError(t, table.Insert(aii.MustParseAggregate(text), name))
	}
	for target, want := range map[string]string{
		"short:2:198.51.100.1/32:9": "AS", "short:2:192.0.2.77/32:9": "/24", "short:2:192.0.2.21/32:1": "PE 21",
		"short:2:192.0.2.3/32:1": "hole 1", "short:2:192.0.2.3/32:2": "PE 3", "short:2:192.0.2.3/32:3": "hole 3",
		"short:0:192.0.2.3/32:4": "", "2:192.0.2.3:1": "",
		"long:3:0x20010db8c0030001000000000000123400000000000000000000000000000001/256": "IPv6 PE",
	} {
		got, _ := table.Lookup(aii.MustParse(target))
		equal(t, "the route to "+target, got, want)
	}
}

func TestTableRefusesInvalid(t *testing.T) {
	var table aii.Table[int]
	noError(t, table.Insert(circuit(0, 0), 1))
	wantError(t, table.Insert(aii.Aggregate{}, 2), aii.ErrInvalid)
	equal(t, "Get", fmt.Sprint(table.Get(aii.Aggregate{})), "0 false")
	equal(t, "Delete", table.Delete(aii.Aggregate{}), false)
	equal(t, "Lookup", fmt.Sprint(table.Lookup(aii.MustParse("192.0.2.1"))), "0 false")
	equal(t, "Len", table.Len(), 1)
}

func TestTableChangedWhileRanging(t *testing.T) {
	var table aii.Table[int]
	for i := range 100 {
		noError(t, table.Insert(circuit(i, 64), i))
	}
	var seen []int
	for p, i := range table.All() {
		table.Delete(p)
		table.Delete(circuit(i+1, 64))
		if seen = append(seen, i); i == 6 {
			break
		}
	}
	equal(t, "the values and Len", fmt.Sprint(seen, table.Len()), "[0 2 4 6] 92")
}

func TestTableConcurrentReaders(t *testing.T) {
	var table aii.Table[int]
	for i := range 300 {
		noError(t, table.Insert(circuit(i, 64+16*(i%3)), i))
	}
	var readers sync.WaitGroup
	for range 4 {
		readers.Add(1)
		go func() {
			defer readers.Done()
			for p, want := range table.All() {
				if got, _ := table.Lookup(must(p.AII())); got != want {
					t.Errorf("Lookup(%v) = %d, want %d", p, got, want)
				}
			}
		}()
	}
	readers.Wait()
}
