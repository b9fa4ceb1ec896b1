package aii_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"weak"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/gen"
	"github.com/aii/aii/internal/test/ref"
	"github.com/aii/aii/internal/test/sample"
	"pgregory.net/rapid"
)

type entry struct {
	ref.Model
	value int
}

// tableAndModel applies each operation to a Table and to a linear list, and compares the
// results.
type tableAndModel struct {
	table aii.Table[int]
	list  []entry
	next  int
}

func (w *tableAndModel) index(m ref.Model) int {
	return slices.IndexFunc(w.list, func(e entry) bool { return e.Model == m })
}

func (w *tableAndModel) insert(t check.T, m ref.Model) {
	w.next++
	check.NoError(t, w.table.Insert(m.Aggregate(), w.next))
	if i := w.index(m); i >= 0 {
		w.list[i].value = w.next
	} else {
		w.list = append(w.list, entry{m, w.next})
	}
}

func (w *tableAndModel) delete(t check.T, m ref.Model) {
	i := w.index(m)
	check.Equal(t, "Delete", w.table.Delete(m.Aggregate()), i >= 0)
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

func (w *tableAndModel) lookup(t check.T, m ref.Model) {
	var exact, best entry
	var bestKey aii.Aggregate
	a, names := m.First()
	for _, e := range w.list {
		if e.Model == m {
			exact = e
		}
		if e.Covers(names) && len(e.Bits) >= len(best.Bits) {
			best = e
		}
	}
	if best.value != 0 {
		bestKey = best.Aggregate()
	}
	check.Equal(t, "Get", answerOf(w.table.Get(m.Aggregate())), answer{exact.value, exact.value != 0})
	check.Equal(t, "Lookup", answerOf(w.table.Lookup(a)), answer{best.value, best.value != 0})
	key, value, ok := w.table.Match(a)
	check.Equal(t, "Match", answer{value, ok}, answer{best.value, best.value != 0})
	check.Equal(t, "Match's entry", key, bestKey)
}

func (w *tableAndModel) checkAll(t check.T) {
	check.Equal(t, "Len", w.table.Len(), len(w.list))
	slices.SortFunc(w.list, func(a, b entry) int { return a.Compare(b.Model) })
	n := 0
	for p, v := range w.table.All() {
		check.Equal(t, "All's key", p, w.list[n].Aggregate())
		check.Equal(t, "All's value", v, w.list[n].value)
		n++
	}
	check.Equal(t, "All's count", n, len(w.list))
}

func TestTableAgainstList(t *testing.T) {
	gens := map[string]*rapid.Generator[ref.Model]{"mixed": gen.Model}
	for i, kind := range ref.HierarchicalKinds {
		gens[kind.String()] = gen.ModelOf(rapid.SampledFrom([]byte{byte(i), byte(i + 4)}))
	}
	for name, keys := range gens {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			var w tableAndModel
			present := func(t *rapid.T) ref.Model {
				if len(w.list) == 0 {
					t.Skip("empty")
				}
				return gen.OneOf(t, "entry", w.list...).Model
			}
			t.Repeat(map[string]func(*rapid.T){
				"insert": func(t *rapid.T) {
					for _, m := range rapid.SliceOfN(keys, 1, 3).Draw(t, "keys") {
						w.insert(t, m)
					}
				},
				"delete":         func(t *rapid.T) { w.delete(t, keys.Draw(t, "key")) },
				"delete present": func(t *rapid.T) { w.delete(t, present(t)) },
				"look":           func(t *rapid.T) { w.lookup(t, keys.Draw(t, "key")) },
				"look present":   func(t *rapid.T) { w.lookup(t, present(t)) },
			})
			w.checkAll(t)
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
		var w tableAndModel
		var seen []ref.Model
		for ; len(script) >= 4 && len(seen) < 64; script = script[4:] {
			m := ref.ModelOf([4]byte(script))
			seen = append(seen, m)
			switch script[0] >> 6 {
			case 0, 1:
				w.insert(t, m)
			case 2:
				w.delete(t, m)
			case 3:
				w.delete(t, seen[int(script[1])%len(seen)])
			}
			w.lookup(t, m)
		}
		for _, m := range seen {
			w.lookup(t, m)
		}
		w.checkAll(t)
		checkSummarize(t, seen)
	})
}

// The model's few addresses never make the hash tables grow, wrap round or shrink.
func TestTableChurn(t *testing.T) {
	var table aii.Table[int]
	want := map[aii.Aggregate]int{}
	r := rand.New(rand.NewPCG(1, 2))
	for _, inserts := range []int{90, 10, 60, 0} { // percent
		for step := range 20_000 {
			p := sample.Circuit(r.IntN(1000), []int{64, 80, 96}[r.IntN(3)])
			value, had := want[p]
			check.Equal(t, "Get", fmt.Sprint(table.Get(p)), fmt.Sprint(value, had))
			if r.IntN(100) < inserts {
				check.NoError(t, table.Insert(p, step))
				want[p] = step
			} else {
				check.Equal(t, "Delete", table.Delete(p), had)
				delete(want, p)
			}
		}
		check.Equal(t, "the entries agree", maps.Equal(maps.Collect(table.All()), want), true)
		check.Equal(t, "Len", table.Len(), len(want))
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
			p := check.Must(draw().Aggregate(33 + r.IntN(31)))
			if r.IntN(100) < inserts {
				check.NoError(t, table.Insert(p, step))
				want[p] = step
			} else {
				_, had := want[p]
				check.Equal(t, "Delete", table.Delete(p), had)
				delete(want, p)
			}
			target, best := draw(), aii.Aggregate{}
			for bits := 33; bits < 64; bits++ {
				if _, ok := want[check.Must(target.Aggregate(bits))]; ok {
					best = check.Must(target.Aggregate(bits))
				}
			}
			p, v, _ := table.Match(target.AII())
			check.Equal(t, "the longest match", p, best)
			check.Equal(t, "its value", v, want[best])
		}
		check.Equal(t, "the entries agree", maps.Equal(maps.Collect(table.All()), want), true)
		check.Equal(t, "the clone has not changed", maps.Equal(maps.Collect(snapshot.All()), before), true)
	}
}

func TestCloneSharesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var w tableAndModel
		change := func(w *tableAndModel) {
			for _, m := range rapid.SliceOfN(gen.Model, 0, 20).Draw(t, "keys") {
				w.insert(t, m)
			}
			for _, e := range slices.Clone(w.list) {
				if gen.Chance(t, "replace") {
					w.insert(t, e.Model)
				} else if gen.Chance(t, "delete") {
					w.delete(t, e.Model)
				}
			}
		}
		change(&w)
		other := tableAndModel{*w.table.Clone(), slices.Clone(w.list), 1000}
		change(&w)
		change(&other)
		w.checkAll(t)
		other.checkAll(t)
	})
}

func TestDraftMetzRouting(t *testing.T) {
	var table aii.Table[string]
	for text, name := range map[string]string{
		"short:2:0.0.0.0/0": "AS", "short:2:192.0.2.0/24": "/24", "short:2:192.0.2.21/32": "PE 21", "short:2:192.0.2.3/32": "PE 3",
		"short:2:192.0.2.3/32:1": "hole 1", "short:2:192.0.2.3/32:3": "hole 3", "long:3:2001:db8:c003:1::1234/128": "IPv6 PE",
	} {
		check.NoError(t, table.Insert(aii.MustParseAggregate(text), name))
	}
	for target, want := range map[string]string{
		"short:2:198.51.100.1/32:9": "AS", "short:2:192.0.2.77/32:9": "/24", "short:2:192.0.2.21/32:1": "PE 21",
		"short:2:192.0.2.3/32:1": "hole 1", "short:2:192.0.2.3/32:2": "PE 3", "short:2:192.0.2.3/32:3": "hole 3",
		"short:0:192.0.2.3/32:4": "", "2:192.0.2.3:1": "",
		"long:3:0x20010db8c0030001000000000000123400000000000000000000000000000001/256": "IPv6 PE",
	} {
		got, _ := table.Lookup(aii.MustParse(target))
		check.Equal(t, "the route to "+target, got, want)
	}
}

func TestTableRefusesInvalid(t *testing.T) {
	var table aii.Table[int]
	check.NoError(t, table.Insert(sample.Circuit(0, 0), 1))
	check.Error(t, table.Insert(aii.Aggregate{}, 2), aii.ErrInvalid)
	check.Equal(t, "Get", fmt.Sprint(table.Get(aii.Aggregate{})), "0 false")
	check.Equal(t, "Delete", table.Delete(aii.Aggregate{}), false)
	check.Equal(t, "Lookup", fmt.Sprint(table.Lookup(aii.MustParse("192.0.2.1"))), "0 false")
	check.Equal(t, "Len", table.Len(), 1)
}

func TestTableChangedWhileRanging(t *testing.T) {
	var table aii.Table[int]
	for i := range 100 {
		check.NoError(t, table.Insert(sample.Circuit(i, 64), i))
	}
	var seen []int
	for p, i := range table.All() {
		table.Delete(p)
		table.Delete(sample.Circuit(i+1, 64))
		seen = append(seen, i)
		if i == 6 {
			break
		}
	}
	check.Equal(t, "the values and Len", fmt.Sprint(seen, table.Len()), "[0 2 4 6] 92")
}

func TestTableConcurrentReaders(t *testing.T) {
	var table aii.Table[int]
	for i := range 300 {
		check.NoError(t, table.Insert(sample.Circuit(i, 64+16*(i%3)), i))
	}
	var readers sync.WaitGroup
	for range 4 {
		readers.Add(1)
		go func() {
			defer readers.Done()
			for p, want := range table.All() {
				if got, _ := table.Lookup(check.Must(p.AII())); got != want {
					t.Errorf("Lookup(%v) = %d, want %d", p, got, want)
				}
			}
		}()
	}
	readers.Wait()
}

func TestDeleteGivesMemoryBack(t *testing.T) {
	for _, bits := range []int{80, 96} {
		const n = 50_000
		var table aii.Table[int]
		empty := check.LiveHeap()
		for i := range n {
			check.NoError(t, table.Insert(sample.Circuit(i, bits), i))
		}
		full := check.LiveHeap() - empty
		for i := range n {
			if i%100 != 0 {
				table.Delete(sample.Circuit(i, bits))
			}
		}
		if left := check.LiveHeap() - empty; left > full/10 {
			t.Errorf("/%d: a hundredth of the entries keep %d of %d bytes", bits, left, full)
		}
		check.Equal(t, "Len", table.Len(), n/100)
	}
}

func TestDeleteReleasesTheValue(t *testing.T) {
	for _, bits := range []int{62, 64} {
		var table aii.Table[*[64]byte]
		// These keep the hash table, and the trie's node.
		for _, p := range []aii.Aggregate{sample.Circuit(0, 63), sample.Circuit(2, 63), sample.Circuit(9, 64)} {
			check.NoError(t, table.Insert(p, nil))
		}
		value := new([64]byte)
		pointer := weak.Make(value)
		check.NoError(t, table.Insert(sample.Circuit(0, bits), value))
		table.Delete(sample.Circuit(0, bits))
		runtime.GC()
		check.Equal(t, "collected", pointer.Value() == nil, true)
		check.Equal(t, "Len", table.Len(), 3)
	}
}

// A route without neighbours must not keep a chain of trie nodes, whatever was inserted
// and deleted before.
func TestDeleteFoldsNodes(t *testing.T) {
	heapOf := func(churn bool) int {
		var table aii.Table[int]
		empty := check.LiveHeap()
		for id := range uint32(10_000) {
			sibling := check.Must(aii.Type2{GlobalID: id, Prefix: 2}.Aggregate(63))
			check.NoError(t, table.Insert(check.Must(aii.Type2{GlobalID: id}.Aggregate(63)), 0))
			if churn {
				check.NoError(t, table.Insert(sibling, 0))
				table.Delete(sibling)
			}
		}
		defer runtime.KeepAlive(&table)
		return check.LiveHeap() - empty
	}
	if plain, churned := heapOf(false), heapOf(true); churned > plain*5/4 {
		t.Errorf("%d bytes after churn, and %d without", churned, plain)
	}
}
