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

// complete returns a message that has every TLV that its type demands.
func complete(typ aii.MessageType, text string) aii.Message {
	return aii.Message{
		Type: typ, FEC: sample.FEC(text), HasLabel: typ == aii.LabelMapping, HasMACs: typ == aii.AddressWithdraw, HasRequestID: typ == aii.LabelAbortRequest,
		HasStatus: typ == aii.Notification, HasGroupID: text == "fec129 ethernet group-wildcard",
	}
}

func TestWhereWildcardsMayStand(t *testing.T) {
	for text, allowed := range map[string][]aii.MessageType{
		fec128:                           ref.AllMessageTypes,
		"fec129 ethernet " + type2Ends:   ref.AllMessageTypes,
		"wildcard":                       {0x0402, 0x0403},
		"fec128 ethernet group-wildcard": {0x0001, 0x0402, 0x0403},
		"fec129 ethernet group-wildcard": {0x0001, 0x0402, 0x0403},
		"typed-wildcard fec129 wildcard": {0x0001, 0x0301, 0x0401, 0x0402, 0x0403, 0x0404},
	} {
		for _, typ := range ref.AllMessageTypes {
			err := complete(typ, text).Check()
			if slices.Contains(allowed, typ) {
				check.NoError(t, err)
			} else {
				check.Mention(t, check.Error(t, err, aii.ErrInvalid), "may not stand in this "+typ.String())
			}
		}
	}
}

func TestCheck(t *testing.T) {
	pw128, pw129, mtu := sample.FEC(fec128), sample.FEC("fec129 ethernet "+type2Ends), sample.Params("010405dc")
	group, typed, pwStatus := sample.FEC("fec129 ethernet group-wildcard"), sample.FEC("typed-wildcard fec129 wildcard"), aii.StatusTLV{Code: 0x28}
	for _, c := range []struct {
		m     aii.Message
		err   error
		field string
	}{
		{aii.Message{Type: aii.LabelMapping, FEC: pw128}, aii.ErrMissing, "label"},
		{aii.Message{Type: aii.LabelRequest}, aii.ErrMissing, "FEC"},
		{aii.Message{Type: aii.Notification, FEC: pw128, HasPWStatus: true}, aii.ErrMissing, "status"},
		{aii.Message{Type: aii.Notification, FEC: pw128, Status: pwStatus}, aii.ErrMissing, "PW status"},
		{aii.Message{Type: aii.Notification, Status: pwStatus, HasPWStatus: true}, aii.ErrMissing, "FEC"},
		{aii.Message{Type: aii.LabelWithdraw, FEC: group}, aii.ErrMissing, "PW group ID"},
		{aii.Message{Type: aii.AddressWithdraw, FEC: pw128}, aii.ErrMissing, "MAC list"},
		{aii.Message{Type: aii.LabelAbortRequest, FEC: pw128}, aii.ErrMissing, "request ID"},
		{aii.Message{Type: aii.LabelWithdraw, FEC: pw129, Params: mtu}, aii.ErrInvalid, "interface parameters"},
		{aii.Message{Type: aii.LabelRelease, FEC: sample.FEC(fec128 + " mtu=1500")}, aii.ErrInvalid, "interface parameters"},
		{aii.Message{Type: aii.LabelMapping, FEC: pw128, Label: 16, Params: mtu}, aii.ErrInvalid, "interface parameters TLV"},
		{aii.Message{Type: aii.LabelMapping, FEC: pw128, Label: 16, HasGroupID: true}, aii.ErrInvalid, "PW group ID TLV"},
		{aii.Message{Type: aii.LabelMapping, FEC: group, Label: 16}, aii.ErrInvalid, "FEC element"},
		{aii.Message{Type: aii.AddressWithdraw, FEC: typed, MACs: make([][6]byte, 1)}, aii.ErrInvalid, "FEC element"},
		{aii.Message{Type: aii.LabelMapping, FEC: pw128, Label: 1 << 20}, aii.ErrInvalid, "label"},
		{aii.Message{}, aii.ErrInvalid, "message type"},
		{aii.Message{Type: aii.LabelWithdraw, FEC: typed, GroupID: 7}, nil, ""}, // RFC 6667 2: to be ignored
		{aii.Message{Type: aii.LabelMapping, FEC: pw129, Label: 16, Params: mtu, GroupID: 7}, nil, ""},
	} {
		if err := c.m.Check(); c.err == nil {
			check.NoError(t, err)
		} else {
			check.Equal(t, fmt.Sprint("the field in ", c.m), check.Error(t, err, c.err).Field, c.field)
		}
	}
	check.Equal(t, "StatusOf", aii.StatusOf(aii.ErrMissing), 0x16)
}

func TestAnswersOnTheWire(t *testing.T) {
	const element = "0100000c 808005040000000000000064"
	mapping := decoded(ref.Frame(0x0400, check.Unhex("0000000d 01000010 808005080000000000000064010405dc 0200000400000000 896a000400000000 bf000000")))
	group := decoded(message(0x0402, vector(t, "withdraw-group")))
	for _, c := range []struct {
		got  aii.Message
		typ  int
		tlvs string
	}{
		{mapping.Withdraw(), 0x0402, element + "0200000400000000"},
		{mapping.Release(aii.StatusSuccess), 0x0403, element + "0200000400000000"},
		{mapping.Release(aii.StatusUnknownTAI), 0x0403, element + "0200000400000000 8300000a 00000029 0000000d 0400"},
		{mapping.Release(0x3b), 0x0403, element + "0200000400000000 8300000a 8000003b 0000000d 0400"},
		{mapping.Notify(0), 0x0001, "0300000a 00000028 00000000 0000 896a000400000000" + element},
		{group.Release(aii.StatusSuccess), 0x0403, vector(t, "withdraw-group")},
		{group.Notify(aii.PWNotForwarding), 0x0001, "0300000a 00000028 00000000 0000 896a000400000001" + vector(t, "withdraw-group")},
		{decoded(message(0x0402, "01000005 0581027fff 096c000400000007")).Release(0), 0x0403, "01000005 0581027fff"},
	} {
		want := ref.Frame(c.typ, check.Unhex("00000000"+c.tlvs))
		check.Octets(t, c.got, fmt.Sprintf("%x", want))
		check.Same(t, "the answer, flags and all", c.got, decoded(want))
	}
}

func TestAnswersPassCheck(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := gen.Message.Draw(t, "message")
		m.FEC = gen.FEC.Draw(t, "FEC")
		m.HasGroupID = true
		if m.FEC != aii.WildcardFEC() {
			check.NoError(t, m.Notify(gen.PWStatus.Draw(t, "PW status")).Check())
		}
		check.NoError(t, m.Withdraw().Check())
		check.NoError(t, m.Release(gen.StatusTLV.Draw(t, "status").Code).Check())
	})
}

func TestInterfaceParamsOfAMessage(t *testing.T) {
	beside := sample.Params("01040240")
	check.Equal(t, "FEC 128", aii.Message{FEC: sample.FEC(fec128 + " mtu=1500"), Params: beside}.InterfaceParams(), sample.Params("010405dc"))
	check.Equal(t, "FEC 129", aii.Message{FEC: sample.FEC("fec129 ethernet " + type2Ends), Params: beside}.InterfaceParams(), beside)
}

// binding is the model of a mapping, or of a message about mappings. In its numeric
// fields, -1 means absent.
type binding struct {
	form                         string // "one", "group", "typed" or "all"
	fecType, pwType, name, group int
	label                        int
}

func (b binding) covers(typ aii.MessageType, stored binding) bool {
	if typ != 1 && typ != 0x0402 && typ != 0x0403 || typ != 1 && b.label >= 0 && b.label != stored.label {
		return false
	}
	return map[string]bool{
		"all":   true,
		"typed": b.fecType == stored.fecType && (b.pwType == 0x7fff || b.pwType == stored.pwType),
		"group": b.fecType == stored.fecType && b.group >= 0 && b.group == stored.group,
		"one":   b.fecType == stored.fecType && b.name == stored.name && (b.fecType == 129 || b.pwType == stored.pwType),
	}[b.form]
}

func drawBinding(t *rapid.T, forms ...string) binding {
	b := binding{gen.OneOf(t, "form", forms...), gen.OneOf(t, "FEC type", 128, 129), gen.OneOf(t, "PW type", 4, 5, 0x7fff),
		gen.OneOf(t, "name", 0, 1, 2), gen.OneOf(t, "group", -1, 0, 7), gen.OneOf(t, "label", -1, 0, 16)}
	if b.fecType == 128 {
		b.group = max(b.group, 0)
	}
	return b
}

// message builds a Message, with random values in the fields that must not affect the
// result.
func (b binding) message(t *rapid.T, typ aii.MessageType) aii.Message {
	words := []string{fmt.Sprint("fec", b.fecType, " ", b.pwType), gen.OneOf(t, "C bit", "", "cw")}
	if b.fecType == 128 {
		words = append(words, fmt.Sprint("group=", b.group))
	}
	switch {
	case b.form == "all":
		words = []string{"wildcard"}
	case b.form == "typed":
		words = []string{"typed-wildcard", words[0]}
	case b.form == "group":
		words = append(words, "group-wildcard")
	case b.fecType == 128:
		words = append(words, fmt.Sprint("id=", b.name), gen.OneOf(t, "MTU", "", "mtu=1500"))
	default:
		words = append(words, gen.OneOf(t, "AGI", "", "agi=0:0"), []string{"saii=1 taii=2", "saii=2 taii=2", "saii=1 taii=3"}[b.name])
	}
	return aii.Message{Type: typ, FEC: sample.FEC(strings.Join(words, " ")), Label: uint32(max(b.label, 0)), HasLabel: b.label == 0 || b.label > 0 && gen.Chance(t, "flag"),
		GroupID: uint32(max(b.group, 0) * (b.fecType - 128)), HasGroupID: b.fecType == 129 && b.group == 0}
}

func TestCoversAgainstModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		models, mappings := make([]binding, 20), make([]aii.Message, 20)
		for i := range models {
			models[i] = drawBinding(t, "one")
			mappings[i] = models[i].message(t, aii.LabelMapping)
		}
		for range 10 {
			b, typ := drawBinding(t, "one", "group", "typed", "all"), gen.OneOf[aii.MessageType](t, "type", 0x0402, 0x0403, 0x0001, 0x0400, 0x0301)
			m := b.message(t, typ)
			for i, mapping := range mappings {
				if got := m.Covers(mapping); got != b.covers(typ, models[i]) {
					t.Fatalf("%v: Covers(%v) = %v", m, mapping, got)
				}
			}
			check.Equal(t, "it covers no mapping at all", m.Covers(aii.Message{}), false)
			check.Equal(t, "a Notification without a FEC", aii.Message{Type: aii.Notification}.Covers(mappings[0]), false)
		}
	})
}

func TestFlushesFromSender(t *testing.T) {
	const fec = "0100000c800005040000000000000064"
	for tlvs, want := range map[string]string{
		"8404 0000":                           "macs=all",
		"8404 0000 c406 0001 40":              "macs=from-sender tlv=(0x0406 U F 40)",
		"c406 0001 ff 8404 0000":              "macs=from-sender tlv=(0x0406 U F ff)",
		"8404 0000 c406 0001 bf":              "macs=all tlv=(0x0406 U F bf)",
		"8404 0000 c406 0000":                 "macs=all tlv=(0x0406 U F)",
		"8404 0000 c407 0001 40":              "macs=all tlv=(0x0407 U F 40)",
		"8404 0006 020000000001 c406 0001 40": "macs=02:00:00:00:00:01 tlv=(0x0406 U F 40)",
		"8404 0000 c406 0001 00 c406 0001 40": "macs=all tlv=(0x0406 U F 00) tlv=(0x0406 U F 40)",
		"c406 0001 40":                        "tlv=(0x0406 U F 40)",
	} {
		body := check.Unhex("00000001" + fec + tlvs)
		m := decoded(append([]byte{3, 1, 0, byte(len(body))}, body...))
		check.Equal(t, tlvs, m.String(), "Address Withdraw 1: fec128 ethernet group=0 id=100 "+want)
		check.Equal(t, tlvs, m.FlushesFromSender(), strings.Contains(want, "from-sender"))
		m.Type = aii.LabelWithdraw
		check.Equal(t, "in another message", m.FlushesFromSender(), false)
	}
}
