package aii_test

import (
	"bytes"
	"encoding/json"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/aii/aii"
	"pgregory.net/rapid"
)

// What importers do with any value: compare it in a test, store it and log it.

func usable[V any](gen *rapid.Generator[V]) func(*rapid.T) {
	return func(t *rapid.T) {
		v, other := gen.Draw(t, "value"), gen.Draw(t, "other")
		stored := must(json.Marshal(v))
		var back V
		noError(t, json.Unmarshal(stored, &back))
		equal(t, "the difference after JSON", cmp.Diff(v, back), "")

		var line bytes.Buffer
		var logged struct{ Value V }
		slog.New(slog.NewJSONHandler(&line, nil)).Info("", "value", v)
		noError(t, json.Unmarshal(line.Bytes(), &logged))
		equal(t, "the difference after slog", cmp.Diff(v, logged.Value), "")

		equal(t, "cmp sees no difference", cmp.Diff(v, other) == "", bytes.Equal(stored, must(json.Marshal(other))))
	}
}

func genRoute[N aii.ADNLRI | aii.MSPWNLRI](gen *rapid.Generator[N]) *rapid.Generator[aii.Route[N]] {
	return rapid.Custom(func(t *rapid.T) aii.Route[N] {
		return aii.Route[N]{PathID: u32(t, "path ID"), NLRI: gen.Draw(t, "NLRI")}
	})
}

var valueTypes = map[string]func(*rapid.T){
	"ADNLRI":          usable(genADNLRI),
	"AGI":             usable(genAGI),
	"AII":             usable(genAII),
	"Aggregate":       usable(genAggregate),
	"Endpoint":        usable(genEndpoint),
	"FEC":             usable(genFEC),
	"Message":         usable(genMessage),
	"MessageType":     usable(genMessageType),
	"PWStatus":        usable(genPWStatus),
	"StatusTLV":       usable(genStatusTLV),
	"TLV":             usable(genTLV),
	"Hop":             usable(genHop),
	"PingFEC":         usable(genPingFEC),
	"StaticPW":        usable(genStaticPW),
	"SwitchingPoint":  usable(genSwitchingPoint),
	"Forwarders":      usable(rapid.Map(rapid.MapOfN(genEndpoint, rapid.Int(), 0, 3), func(m map[aii.Endpoint]int) aii.Forwarders[int] { return m })),
	"GIDFEC":          usable(genGIDFEC),
	"InterfaceParams": usable(genParams),
	"Kind":            usable(rapid.Make[aii.Kind]()),
	"LongPrefix":      usable(genLong),
	"MSPWNLRI":        usable(genMSPWNLRI),
	"OperatorID":      usable(genOperator),
	"PWType":          usable(genPWType),
	"PWidFEC":         usable(genPWidFEC),
	"RD":              usable(genRD),
	"Route":           usable(genRoute(genMSPWNLRI)),
	"ShortPrefix":     usable(genShort),
	"Status":          usable(rapid.Make[aii.Status]()),
	"Type1":           usable(genType1),
	"Type2":           usable(genType2),
	"Type3ICC":        usable(genICC),
	"TypedWildcard":   usable(genTypedWildcard),
}

func exportedTypes() (names []string) {
	for _, file := range must(build.ImportDir(".", 0)).GoFiles {
		ast.Inspect(must(parser.ParseFile(token.NewFileSet(), file, nil, 0)), func(n ast.Node) bool {
			if spec, ok := n.(*ast.TypeSpec); ok && spec.Name.IsExported() {
				names = append(names, spec.Name.Name)
			}
			return true
		})
	}
	return slices.Sorted(slices.Values(names))
}

func TestEveryTypeSurvivesJSONAndCmp(t *testing.T) {
	// An Error is logged by its text, and a Table is stored as in ExampleTable_All.
	want := slices.Sorted(slices.Values(slices.AppendSeq([]string{"Error", "Table"}, maps.Keys(valueTypes))))
	equal(t, "the types left out", cmp.Diff(want, exportedTypes()), "")
	for name, check := range valueTypes {
		t.Run(name, rapid.MakeCheck(check))
	}
}

func TestErrorsAreLoggedWhole(t *testing.T) {
	var line bytes.Buffer
	var logged struct{ Err string }
	err := errOf(aii.Parse("fred"))
	slog.New(slog.NewJSONHandler(&line, nil)).Info("", "err", err)
	noError(t, json.Unmarshal(line.Bytes(), &logged))
	equal(t, "the error logged", logged.Err, err.Error())
}

func TestDiffsAreReadable(t *testing.T) {
	a, b := aii.GIDFEC{TAII: aii.MustParse("1:192.0.2.1:3")}, aii.GIDFEC{TAII: aii.MustParse("1:192.0.2.1:4")}
	for _, diff := range []string{
		cmp.Diff(a, b), cmp.Diff(a.TAII, b.TAII), cmp.Diff(a.Target(), b.Target()), cmp.Diff(must(a.TAII.Aggregate()), must(b.TAII.Aggregate())),
	} {
		if !strings.Contains(diff, "1:192.0.2.1:3") || !strings.Contains(diff, "1:192.0.2.1:4") {
			t.Errorf("the diff does not show both texts:\n%s", diff)
		}
	}
}
