// These tests read the text and JSON that released commits wrote.

package released_test

import (
	"encoding"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/ref"
	"github.com/aii/aii/internal/test/sample"
	"github.com/aii/aii/pwe3"
)

// readReleased checks that what the released version wrote reads as the same value, and is written alike.
func readReleased[V comparable](t *testing.T, document, text, octets string) {
	var v, fromText V
	check.NoError(t, json.Unmarshal([]byte(document), &v))
	check.Equal(t, "JSON", string(check.Must(json.Marshal(v))), document)
	check.Equal(t, "String", fmt.Sprint(v), text)
	if reader, ok := any(&fromText).(encoding.TextUnmarshaler); ok {
		check.NoError(t, reader.UnmarshalText([]byte(text)))
		check.Equal(t, "the value of "+text, fromText, v)
	}
	switch v := any(v).(type) {
	case interface{ FEC() aii.FEC }:
		check.Octets(t, v.FEC(), octets)
		check.Equal(t, "the FEC of "+text, sample.FEC(text), v.FEC())
	case encoding.BinaryMarshaler:
		check.Octets(t, v, octets)
	case aii.RD:
		check.Equal(t, "the octets", v, aii.RD(check.Unhex(octets)))
	case aii.OperatorID:
		check.Equal(t, "the octets", v, aii.OperatorID(check.Unhex(octets)))
	case aii.PWType:
		check.Equal(t, "the number", int(v), ref.Number(check.Unhex(octets)))
	}
}

// The released version wrote {} for every Endpoint, but its String had all of it.
func readReleasedEndpoint(t *testing.T, document, text, _ string) {
	var e aii.Endpoint
	check.NoError(t, e.UnmarshalText([]byte(text)))
	check.Equal(t, "String", e.String(), text)
	check.NoError(t, json.Unmarshal([]byte(document), &e))
	check.Equal(t, "the value of "+document, e, aii.Endpoint{})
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
	for _, row := range check.Rows(t, "released.tsv") {
		seen[row[0]] = true
		readers[row[0]](t, row[1], row[2], row[3])
	}
	check.Equal(t, "the types in the file", len(seen), len(readers))
}

// readSecond is readReleased for the second release, whose file has every type, with - for a form that it lacks.
func readSecond[V any](t *testing.T, document, text, octets string) {
	var v, other V
	check.NoError(t, json.Unmarshal([]byte(document), &v))
	check.Equal(t, "JSON", string(check.Must(json.Marshal(v))), document)
	if text != "-" {
		check.Equal(t, "String", fmt.Sprint(v), text)
	}
	if reader, ok := any(&other).(encoding.TextUnmarshaler); ok {
		check.NoError(t, reader.UnmarshalText([]byte(text)))
		check.Same(t, "the value of "+text, other, v)
	}
	if octets != "-" {
		check.Octets(t, any(v).(encoding.BinaryMarshaler), octets)
		check.NoError(t, any(&other).(encoding.BinaryUnmarshaler).UnmarshalBinary(check.Unhex(octets)))
		check.Same(t, "the value of "+octets, other, v)
	}
}

var secondReaders = map[string]func(t *testing.T, document, text, octets string){
	"ADNLRI":          readSecond[aii.ADNLRI],
	"AGI":             readSecond[aii.AGI],
	"AII":             readSecond[aii.AII],
	"Aggregate":       readSecond[aii.Aggregate],
	"Endpoint":        readSecond[aii.Endpoint],
	"FEC":             readSecond[aii.FEC],
	"Forwarders":      readSecond[aii.Forwarders[int]],
	"GIDFEC":          readSecond[aii.GIDFEC],
	"Hop":             readSecond[aii.Hop],
	"InterfaceParams": readSecond[aii.InterfaceParams],
	"Kind":            readSecond[aii.Kind],
	"LongPrefix":      readSecond[aii.LongPrefix],
	"MSPWNLRI":        readSecond[aii.MSPWNLRI],
	"Message":         readSecond[aii.Message],
	"MessageType":     readSecond[aii.MessageType],
	"OperatorID":      readSecond[aii.OperatorID],
	"PWStatus":        readSecond[aii.PWStatus],
	"PWType":          readSecond[aii.PWType],
	"PWidFEC":         readSecond[aii.PWidFEC],
	"PingFEC":         readSecond[aii.PingFEC],
	"RD":              readSecond[aii.RD],
	"Route":           readSecond[aii.Route[aii.MSPWNLRI]],
	"ShortPrefix":     readSecond[aii.ShortPrefix],
	"StaticPW":        readSecond[aii.StaticPW],
	"Status":          readSecond[aii.Status],
	"StatusTLV":       readSecond[aii.StatusTLV],
	"SwitchingPoint":  readSecond[aii.SwitchingPoint],
	"TLV":             readSecond[aii.TLV],
	"Type1":           readSecond[aii.Type1],
	"Type2":           readSecond[aii.Type2],
	"Type3ICC":        readSecond[aii.Type3ICC],
	"TypedWildcard":   readSecond[aii.TypedWildcard],
}

func TestSecondReleasesDataIsRead(t *testing.T) {
	seen := map[string]bool{}
	for _, row := range check.Rows(t, "released-2.tsv") {
		seen[row[0]] = true
		secondReaders[row[0]](t, row[1], row[2], row[3])
	}
	check.Equal(t, "the types in the file", len(seen), len(secondReaders))
}

// readThird checks that each key of the document is read, and written again with its value. More may have been added.
func readThird[V comparable](t *testing.T, document, text string) {
	var v V
	decoder := json.NewDecoder(strings.NewReader(document))
	decoder.DisallowUnknownFields()
	check.NoError(t, decoder.Decode(&v))
	if text != "-" {
		check.Equal(t, "String", fmt.Sprint(v), text)
	}
	written := check.Must(json.Marshal(v))
	var then, now map[string]json.RawMessage
	if json.Unmarshal([]byte(document), &then) != nil { // it is a string
		check.Equal(t, "JSON", string(written), document)
		return
	}
	check.NoError(t, json.Unmarshal(written, &now))
	for key, value := range then {
		check.Equal(t, key, string(now[key]), string(value))
	}
}

// Versions 3 and 4 add the values of pwe3. Version 4 has the keys IgnoreMTU, Stale and Tunnel.
func TestThirdAndFourthReleasesDataIsRead(t *testing.T) {
	readers := map[string]func(t *testing.T, document, text string){
		"Pseudowire": readThird[pwe3.Pseudowire],
		"State":      readThird[pwe3.State],
		"Swap":       readThird[pwe3.Swap],
		"Reason":     readThird[pwe3.Reason],
	}
	for _, file := range []string{"released-3.tsv", "released-4.tsv"} {
		seen := map[string]bool{}
		for _, row := range check.Rows(t, file) {
			seen[row[0]] = true
			readers[row[0]](t, row[1], row[2])
		}
		check.Equal(t, "the types in "+file, len(seen), len(readers))
	}
}
