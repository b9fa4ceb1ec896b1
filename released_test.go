package aii_test

import (
	"encoding"
	"encoding/json"
	"fmt"
	"testing"

	"github.com/aii/aii"
)

// readReleased checks that what the released version wrote reads as the same value, and is written alike.
func readReleased[V comparable](t *testing.T, document, text, octets string) {
	var v, fromText V
	noError(t, json.Unmarshal([]byte(document), &v))
	equal(t, "JSON", string(must(json.Marshal(v))), document)
	equal(t, "String", fmt.Sprint(v), text)
	if reader, ok := any(&fromText).(encoding.TextUnmarshaler); ok {
		noError(t, reader.UnmarshalText([]byte(text)))
		equal(t, "the value of "+text, fromText, v)
	}
	switch v := any(v).(type) {
	case interface{ FEC() aii.FEC }:
		wantOctets(t, v.FEC(), octets)
		equal(t, "the FEC of "+text, fec(text), v.FEC())
	case encoding.BinaryMarshaler:
		wantOctets(t, v, octets)
	case aii.RD:
		equal(t, "the octets", v, aii.RD(unhex(octets)))
	case aii.OperatorID:
		equal(t, "the octets", v, aii.OperatorID(unhex(octets)))
	case aii.PWType:
		equal(t, "the number", int(v), number(unhex(octets)))
	}
}

// The released version wrote {} for every Endpoint, but its String had all of it.
func readReleasedEndpoint(t *testing.T, document, text, _ string) {
	var e aii.Endpoint
	noError(t, e.UnmarshalText([]byte(text)))
	equal(t, "String", e.String(), text)
	noError(t, json.Unmarshal([]byte(document), &e))
	equal(t, "the value of "+document, e, aii.Endpoint{})
}

func TestReleasedDataIsRead(t *testing.T) {
	readers := map[string]func(t *testing.T, document, text, octets string){
		"AII": readReleased[aii.AII], "AGI": readReleased[aii.AGI], "Type1": readReleased[aii.Type1], "Type2": readReleased[aii.Type2],
		"Type3ICC": readReleased[aii.Type3ICC], "ShortPrefix": readReleased[aii.ShortPrefix], "LongPrefix": readReleased[aii.LongPrefix],
		"OperatorID": readReleased[aii.OperatorID], "Aggregate": readReleased[aii.Aggregate], "RD": readReleased[aii.RD], "PWType": readReleased[aii.PWType],
		"InterfaceParams": readReleased[aii.InterfaceParams], "GIDFEC": readReleased[aii.GIDFEC], "PWidFEC": readReleased[aii.PWidFEC],
		"TypedWildcard": readReleased[aii.TypedWildcard], "MSPWNLRI": readReleased[aii.MSPWNLRI], "ADNLRI": readReleased[aii.ADNLRI],
		"Kind": readReleased[aii.Kind], "Status": readReleased[aii.Status], "Endpoint": readReleasedEndpoint,
	}
	seen := map[string]bool{}
	for _, row := range rows(t, "released.tsv") {
		seen[row[0]] = true
		readers[row[0]](t, row[1], row[2], row[3])
	}
	equal(t, "the types in the file", len(seen), len(readers))
}
