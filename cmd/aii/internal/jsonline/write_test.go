package jsonline

import (
	"bytes"
	"encoding/json"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/value"
	"pgregory.net/rapid"
)

func TestKeysByHandAreThoseOfTheTags(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		chance := func(label string) bool { return rapid.Bool().Draw(t, label) }
		fec, _ := aii.ParseFEC(rapid.SampledFrom([]string{
			"fec128 ppp cw group=7 id=9 mtu=1500", "fec128 0 group=0 group-wildcard", "fec129 vlan cw agi=1:2 saii=3 taii=4:5:6", "fec129 5 group-wildcard",
		}).Draw(t, "FEC"))
		m := value.LDP{Sender: "192.0.2.1:0", HasParams: chance("parameters"), Message: aii.Message{Type: aii.LabelMapping, ID: 1, FEC: fec,
			Label: 2, HasLabel: chance("label"), GroupID: 3, HasGroupID: chance("group"), HasPWStatus: chance("PW status"), HasStatus: chance("status")}}
		var o value.Origin
		if chance("origin") {
			o = value.Origin{Frame: 4, Time: time.Unix(5, 6), Src: netip.MustParseAddrPort("[::1]:646"), Dst: netip.MustParseAddrPort("[::2]:7")}
		}
		var got bytes.Buffer
		w, it := NewWriter(&got), value.ItemOf(fec)
		w.Write(o, &value.Record{LDP: &m, Items: []value.Item{it}})

		element, _ := json.Marshal(it.Value)
		context, _ := json.Marshal(w.context)
		if want := `{"type":"` + it.Format.Name + `",` + strings.Trim(string(element), "{}") + "," + string(context[1:]) + "\n"; got.String() != want {
			t.Fatalf("got  %swant %s", &got, want)
		}
	})
}
