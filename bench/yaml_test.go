package bench_test

import (
	"net/netip"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/sample"
	"github.com/aii/aii/pwe3"
	yamlv2 "go.yaml.in/yaml/v2"
	"go.yaml.in/yaml/v3"
	k8syaml "sigs.k8s.io/yaml"
)

// optional is a configuration with one setting that may be left out.
type optional[V any] struct {
	Value V `yaml:"value,omitempty" json:"value,omitzero"`
}

var yamlLibraries = []struct {
	name      string
	marshal   func(any) ([]byte, error)
	unmarshal func([]byte, any) error
}{
	{"go-yaml v3", yaml.Marshal, yaml.Unmarshal},
	{"go-yaml v2", yamlv2.Marshal, yamlv2.Unmarshal},
	{"Kubernetes", k8syaml.Marshal, func(b []byte, v any) error { return k8syaml.Unmarshal(b, v) }},
}

// survivesYAML checks that each library keeps each of the values, and omits the zero value.
func survivesYAML[V any](t *testing.T, values ...V) {
	for _, library := range yamlLibraries {
		t.Run(reflect.TypeFor[V]().Name()+"/"+library.name, func(t *testing.T) {
			check.Equal(t, "the zero value", string(check.Must(library.marshal(optional[V]{}))), "{}\n")
			for _, v := range values {
				document := check.Must(library.marshal(optional[V]{v}))
				var back optional[V]
				check.NoError(t, library.unmarshal(document, &back))
				// A SwitchingPoint's nil slice comes back empty.
				if equaler, ok := any(v).(interface{ Equal(V) bool }); ok && equaler.Equal(back.Value) {
					continue
				}
				check.Same(t, "the value of "+string(document), back.Value, v)
			}
		})
	}
}

func TestYAMLKeepsEveryValue(t *testing.T) {
	id, group := aii.MustParse("65000:192.0.2.1:100"), aii.MustParseAGI("65000:100")
	fec := sample.FEC("fec128 ethernet id=42")
	aggregates := sample.Aggregates("65000:192.0.2.0/24 0:0.0.0.0:0/0 icc::0.0.0.0:0/0")

	survivesYAML(t, id, aii.MustParse("null:1"), aii.MustParse("0.0.0.0"), aii.MustParse("raw:0:00"))
	survivesYAML(t, group, aii.MustParseAGI("null:1"), aii.MustParseAGI("0:0"))
	survivesYAML(t, aggregates...)
	survivesYAML(t, aii.NewEndpoint(group, aii.AII{}), aii.NewEndpoint(aii.AGI{}, id))
	survivesYAML(t, fec, aii.WildcardFEC(), aii.GIDFEC{}.FEC(), aii.PWidFEC{}.FEC())
	survivesYAML(t, sample.Params("010405dc"), sample.Params("0002"))

	// go-yaml treats a struct as empty if all its fields are empty, so each of these values sets only one field.
	survivesYAML(t, aii.GIDFEC{AGI: group}, aii.GIDFEC{SAII: id}, aii.GIDFEC{TAII: id})
	survivesYAML(t, aii.PWidFEC{Params: sample.Params("010405dc")})
	survivesYAML(t, aii.StaticPW{AGI: group})
	survivesYAML(t, aii.Hop{Aggregate: aggregates[0]})
	survivesYAML(t, aii.PingFEC{FEC: fec})
	survivesYAML(t, aii.SwitchingPoint{Local: sample.Loopback}, aii.SwitchingPoint{Remote: sample.Loopback})
	survivesYAML(t, pwe3.Pseudowire{FEC: fec})
}

// go-yaml writes every field of a struct, and the zero Aggregate and FEC have no text.
func TestYAMLRefusesWhatItCannotWrite(t *testing.T) {
	hop := aii.Hop{Prefix: netip.MustParsePrefix("192.0.2.0/24")}
	check.Error(t, check.ErrOf(yaml.Marshal(optional[aii.Hop]{hop})), aii.ErrInvalid)
	check.Error(t, check.ErrOf(yaml.Marshal(optional[aii.PingFEC]{aii.PingFEC{Remote: sample.Loopback}})), aii.ErrInvalid)
	check.Error(t, check.ErrOf(yaml.Marshal(aii.Message{Type: aii.Notification})), aii.ErrInvalid)
}

func TestYAMLReadsCodesAsNumbers(t *testing.T) {
	type codes struct {
		Type    aii.PWType
		Status  aii.PWStatus
		Message aii.MessageType
	}
	for _, library := range yamlLibraries {
		var got codes
		check.NoError(t, library.unmarshal([]byte("type: 5\nstatus: 32\nmessage: 0x0400\n"), &got))
		check.Equal(t, library.name, got, codes{aii.PWTypeEthernet, aii.PWStandby, aii.LabelMapping})
	}
}

// Users' files have these keys, so they must never change.
func TestYAMLKeysAreLowerCasedFieldNames(t *testing.T) {
	const document = `controlword: true
pwtype: ethernet
groupwildcard: false
groupid: 7
pwid: 42
params: mtu=1500
`
	want := aii.PWidFEC{ControlWord: true, PWType: 5, GroupID: 7, PWID: 42, Params: sample.Params("010405dc")}
	var got aii.PWidFEC
	check.NoError(t, yaml.Unmarshal([]byte(document), &got))
	check.Equal(t, "the value", got, want)
	check.Equal(t, "the document", string(check.Must(yaml.Marshal(want))), document)
}

func TestYAMLOfTheManual(t *testing.T) {
	page := check.Must(os.ReadFile("../docs/text.md"))
	block := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindSubmatch(page)[1]
	for _, library := range yamlLibraries {
		var config struct{ Pseudowires []pwe3.Pseudowire }
		check.NoError(t, library.unmarshal(block, &config))
		check.Equal(t, "the pseudowires read", len(config.Pseudowires), strings.Count(string(block), "- peer:"))
		for _, w := range config.Pseudowires {
			mapping := aii.Message{Type: aii.LabelMapping, FEC: w.FEC, Params: w.Params, Label: 16}
			check.NoError(t, mapping.Check())
			mtu, _ := mapping.InterfaceParams().MTU()
			check.Equal(t, "the MTU", mtu, 1500)
			check.Equal(t, "the peer", w.Peer.String(), "192.0.2.2")
		}
	}
}
