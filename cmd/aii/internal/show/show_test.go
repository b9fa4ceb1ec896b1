package show_test

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/replay"
	"github.com/aii/aii/cmd/aii/internal/show"
	"github.com/aii/aii/cmd/aii/internal/value"
	"github.com/aii/aii/internal/test/check"
)

func TestTableShowsEachOctetOnce(t *testing.T) {
	const tlv = "0100000c800005040000000000000007"
	for octets, read := range map[string]func(*value.Reader){
		tlv:                      (*value.Reader).FECTLV,
		"0402001400000001" + tlv: func(r *value.Reader) { r.Messages(0, nil) },
	} {
		var out strings.Builder
		read(&value.Reader{
			Octets: check.Unhex(octets),
			Record: func(r *value.Record) { show.Table(&out, value.Origin{}, r) },
			Fault:  func(err *aii.Error) { t.Error(err) },
		})
		shown := ""
		for _, row := range strings.Split(strings.TrimSpace(out.String()), "\n")[2:] {
			shown += strings.Fields(row)[1]
		}
		check.Equal(t, "the octets column", shown, octets)
		check.Equal(t, "the TLV is named", strings.Contains(out.String(), "FEC, length 12\n"), true)
	}
}

func TestStatusAlignsAndCountsUnknownPseudowires(t *testing.T) {
	var out strings.Builder
	w := show.Status{Out: &out}
	counts := [replay.Up + 1]int{replay.Down: 1, replay.Unknown: 1}
	w.Session(&replay.Session{
		A:        netip.MustParseAddr("10.0.0.1"),
		B:        netip.MustParseAddr("10.0.0.2"),
		Verdict:  replay.Verdict{State: replay.Unknown, Detail: "it is silent"},
		Counts:   counts,
		FECWidth: len("id=100"),
	})
	w.Pseudowire(&replay.Pseudowire{FEC: "id=1", Verdict: replay.Verdict{State: replay.Down, Detail: "withdrawn"}})
	w.Pseudowire(&replay.Pseudowire{FEC: "id=100", Verdict: replay.Verdict{State: replay.Unknown, Detail: "mapped"}})
	w.End(counts)
	check.Equal(t, "the text", out.String(), `10.0.0.1 and 10.0.0.2: session unknown: it is silent
  down     id=1    withdrawn
  unknown  id=100  mapped
0 up, 1 down, 1 unknown
`)
}
