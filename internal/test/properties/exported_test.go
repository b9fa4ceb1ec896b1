package properties_test

import (
	"bytes"
	"encoding/json"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"log/slog"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/gen"
	"pgregory.net/rapid"
)

// This test does what importers do with a value: it compares it, stores it and logs it.

func usable[V any](gen *rapid.Generator[V]) func(*rapid.T) {
	return func(t *rapid.T) {
		v, other := gen.Draw(t, "value"), gen.Draw(t, "other")
		stored := check.Must(json.Marshal(v))
		var back V
		check.NoError(t, json.Unmarshal(stored, &back))
		check.Equal(t, "the difference after JSON", cmp.Diff(v, back), "")

		var line bytes.Buffer
		var logged struct{ Value V }
		slog.New(slog.NewJSONHandler(&line, nil)).Info("", "value", v)
		check.NoError(t, json.Unmarshal(line.Bytes(), &logged))
		check.Equal(t, "the difference after slog", cmp.Diff(v, logged.Value), "")

		check.Equal(t, "cmp sees no difference", cmp.Diff(v, other) == "", bytes.Equal(stored, check.Must(json.Marshal(other))))
	}
}

func genRoute[N aii.ADNLRI | aii.MSPWNLRI](nlri *rapid.Generator[N]) *rapid.Generator[aii.Route[N]] {
	return rapid.Custom(func(t *rapid.T) aii.Route[N] {
		return aii.Route[N]{PathID: gen.Uint32(t, "path ID"), NLRI: nlri.Draw(t, "NLRI")}
	})
}

var valueTypes = map[string]func(*rapid.T){
	"ADNLRI":          usable(gen.ADNLRI),
	"AGI":             usable(gen.AGI),
	"AII":             usable(gen.AII),
	"Aggregate":       usable(gen.Aggregate),
	"Endpoint":        usable(gen.Endpoint),
	"FEC":             usable(gen.FEC),
	"Message":         usable(gen.Message),
	"MessageType":     usable(gen.MessageType),
	"PWStatus":        usable(gen.PWStatus),
	"StatusTLV":       usable(gen.StatusTLV),
	"TLV":             usable(gen.TLV),
	"Hop":             usable(gen.Hop),
	"PingFEC":         usable(gen.PingFEC),
	"StaticPW":        usable(gen.StaticPW),
	"SwitchingPoint":  usable(gen.SwitchingPoint),
	"Forwarders":      usable(rapid.Map(rapid.MapOfN(gen.Endpoint, rapid.Int(), 0, 3), func(m map[aii.Endpoint]int) aii.Forwarders[int] { return m })),
	"GIDFEC":          usable(gen.GIDFEC),
	"InterfaceParams": usable(gen.Params),
	"Kind":            usable(rapid.Make[aii.Kind]()),
	"LongPrefix":      usable(gen.Long),
	"MSPWNLRI":        usable(gen.MSPWNLRI),
	"OperatorID":      usable(gen.Operator),
	"PWType":          usable(gen.PWType),
	"PWidFEC":         usable(gen.PWidFEC),
	"RD":              usable(gen.RD),
	"Route":           usable(genRoute(gen.MSPWNLRI)),
	"ShortPrefix":     usable(gen.Short),
	"Status":          usable(rapid.Make[aii.Status]()),
	"Type1":           usable(gen.Type1),
	"Type2":           usable(gen.Type2),
	"Type3ICC":        usable(gen.ICC),
	"TypedWildcard":   usable(gen.TypedWildcard),
}

func TestEveryTypeSurvivesJSONAndCmp(t *testing.T) {
	// An Error is logged by its text, and a Table is stored as in ExampleTable_All.
	want := slices.Sorted(slices.Values(slices.AppendSeq([]string{"Error", "Table"}, maps.Keys(valueTypes))))
	check.Equal(t, "the types left out", cmp.Diff(want, exportedTypes()), "")
	for name, check := range valueTypes {
		t.Run(name, rapid.MakeCheck(check))
	}
}

func TestErrorsAreLoggedWhole(t *testing.T) {
	var line bytes.Buffer
	var logged struct{ Err string }
	err := check.ErrOf(aii.Parse("fred"))
	slog.New(slog.NewJSONHandler(&line, nil)).Info("", "err", err)
	check.NoError(t, json.Unmarshal(line.Bytes(), &logged))
	check.Equal(t, "the error logged", logged.Err, err.Error())
}

func TestDiffsAreReadable(t *testing.T) {
	a, b := aii.GIDFEC{TAII: aii.MustParse("1:192.0.2.1:3")}, aii.GIDFEC{TAII: aii.MustParse("1:192.0.2.1:4")}
	for _, diff := range []string{
		cmp.Diff(a, b), cmp.Diff(a.TAII, b.TAII), cmp.Diff(a.Target(), b.Target()), cmp.Diff(check.Must(a.TAII.Aggregate()), check.Must(b.TAII.Aggregate())),
	} {
		if !strings.Contains(diff, "1:192.0.2.1:3") || !strings.Contains(diff, "1:192.0.2.1:4") {
			t.Errorf("the diff does not show both texts:\n%s", diff)
		}
	}
}

func exportedTypes() (names []string) {
	for _, file := range check.Must(build.ImportDir(check.Root(), 0)).GoFiles {
		ast.Inspect(check.Must(parser.ParseFile(token.NewFileSet(), filepath.Join(check.Root(), file), nil, 0)), func(n ast.Node) bool {
			if spec, ok := n.(*ast.TypeSpec); ok && spec.Name.IsExported() {
				names = append(names, spec.Name.Name)
			}
			return true
		})
	}
	return slices.Sorted(slices.Values(names))
}
