package aii_test

import (
	"bytes"
	"encoding"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/aii/aii"
	"pgregory.net/rapid"
)

// The rules that hold for every type, written once. The vector, property and
// fuzz tests all go through them.

type wireValue interface {
	fmt.Stringer
	encoding.BinaryAppender
	encoding.BinaryMarshaler
	AppendTo([]byte) ([]byte, error)
}

type wirePointer[V any] interface {
	*V
	encoding.BinaryUnmarshaler
}

type decoder interface{ Decode([]byte) (int, error) }

// wireContract is a wireType with its type erased.
type wireContract interface {
	// unmarshal checks the rules on any input, and returns the value's text and octets.
	unmarshal(t tester, in []byte) (string, []byte, error)
	// roundTrip checks the rules on a random valid value.
	roundTrip(t *rapid.T)
	sample(t *rapid.T) []byte
}

type wireType[V wireValue, P wirePointer[V]] struct {
	gen       *rapid.Generator[V]
	reference func([]byte) verdict
	prior     V    // what a receiver holds beforehand
	unframed  bool // has no outermost length, so a prefix of it may be valid
}

func wireOf[V wireValue, P wirePointer[V]](gen *rapid.Generator[V], reference func([]byte) verdict) wireType[V, P] {
	return wireType[V, P]{gen: gen, reference: reference, prior: nonZero(gen)}
}

func nonZero[V any](gen *rapid.Generator[V]) V {
	return gen.Filter(func(v V) bool { return !reflect.ValueOf(v).IsZero() }).Example(1)
}

func (w wireType[V, P]) withoutFrame() wireContract {
	w.unframed = true
	return w
}

var wireTypes = map[string]wireContract{
	"AII":             wireOf(genAII, refTLV),
	"AGI":             wireOf(genAGI, refTLV),
	"Type1":           wireOf(genType1, refView(aii.KindType1)),
	"Type2":           wireOf(genType2, refView(aii.KindType2)),
	"Type3ICC":        wireOf(genICC, refView(aii.KindType3ICC)),
	"ShortPrefix":     wireOf(genShort, refView(aii.KindShortPrefix)),
	"LongPrefix":      wireOf(genLong, refView(aii.KindLongPrefix)),
	"GIDFEC":          wireOf(genGIDFEC, refGIDFEC),
	"PWidFEC":         wireOf(genPWidFEC, refPWidFEC),
	"InterfaceParams": wireOf(genParams, refParams).withoutFrame(),
	"TypedWildcard":   wireOf(genTypedWildcard, refTypedWildcard),
	"FEC":             wireOf(genFEC, refFEC),
	"Message":         wireOf(genMessage, refMessage),
	"SwitchingPoint":  wireOf(genSwitchingPoint, refSwitchingPoint),
	"PingFEC":         wireOf(genPingFEC, refPingFEC),
	"StaticPW":        wireOf(genStaticPW, refStaticPW),
	"MSPWNLRI":        wireOf(genMSPWNLRI, refMSPWNLRI),
	"ADNLRI":          wireOf(genADNLRI, refADNLRI),
}

func (w wireType[V, P]) unmarshal(t tester, in []byte) (string, []byte, error) {
	want := w.reference(in)
	if _, ok := w.pointer(new(V)).(decoder); ok {
		v, buf := w.prior, slices.Clip(bytes.Clone(in))
		n, err := w.pointer(&v).(decoder).Decode(buf)
		equal(t, "Decode's n", n, want.n)
		w.judge(t, in, buf, v, err, want)
	}
	if want.err == nil && want.n < len(in) {
		want.err, want.status = aii.ErrTrailing, 0
	}
	v, buf := w.prior, slices.Clip(bytes.Clone(in))
	err := P(&v).UnmarshalBinary(buf)
	if w.judge(t, in, buf, v, err, want); err != nil {
		return "", nil, err
	}
	return v.String(), want.octets, nil
}

func (wireType[V, P]) pointer(v *V) encoding.BinaryUnmarshaler { return P(v) }

// judge compares what a decoder did with buf, a copy of in, with the reference.
func (w wireType[V, P]) judge(t tester, in, buf []byte, v V, err error, want verdict) {
	equal(t, "the input afterwards", string(buf), string(in))
	if want.err != nil {
		e := wantError(t, err, want.err)
		equal(t, "Is(io.ErrUnexpectedEOF)", errors.Is(err, io.ErrUnexpectedEOF), want.err == aii.ErrTruncated)
		equal(t, "the offset is in the input", 0 <= e.Offset && e.Offset <= len(in), true)
		equal(t, "the status is the reference's", want.status == 0 || aii.StatusOf(err) == want.status, true)
		same(t, "the receiver after an error", v, w.prior)
		return
	}
	noError(t, err)
	for i := range buf {
		buf[i] ^= 0xff // the value must not notice
	}
	checkJSON(t, v)
	equal(t, "its text is safe to log", isPlain(v.String()), true)
	if want.unencodable {
		wantError(t, errOf(v.MarshalBinary()), aii.ErrInvalid)
		return
	}
	equal(t, "the octets written back", hex.EncodeToString(must(v.MarshalBinary())), hex.EncodeToString(want.octets))
	var fresh V
	noError(t, P(&fresh).UnmarshalBinary(want.octets))
	same(t, "the value in a used receiver", v, fresh)
}

func (w wireType[V, P]) sample(t *rapid.T) []byte {
	return must(w.gen.Draw(t, "value").MarshalBinary())
}

func (w wireType[V, P]) roundTrip(t *rapid.T) {
	v := w.gen.Draw(t, "value")
	octets := must(v.MarshalBinary())
	checkAppend(t, v.AppendTo, octets)
	checkAppend(t, v.AppendBinary, octets)
	_, _, err := w.unmarshal(t, octets)
	noError(t, err)
	var back V
	noError(t, P(&back).UnmarshalBinary(octets))
	same(t, "the value read back", back, v)
	checkJSON(t, v)
	if w.unframed {
		return
	}
	for n := range octets {
		wantError(t, P(&back).UnmarshalBinary(octets[:n]), aii.ErrTruncated)
	}
	wantError(t, P(&back).UnmarshalBinary(append(octets, 0)), aii.ErrTrailing)
}

// checkAppend checks that appendTo adds want and touches nothing around it, with any room.
func checkAppend(t tester, appendTo func([]byte) ([]byte, error), want []byte) {
	t.Helper()
	for _, room := range []int{0, len(want) / 2, len(want), len(want) + 50} {
		buf := bytes.Repeat([]byte{0xa5}, 3+room)
		got := must(appendTo(buf[:3:len(buf)]))
		equal(t, "the buffer", string(got), "\xa5\xa5\xa5"+string(want))
		if room >= len(want) {
			equal(t, "the buffer and its spare room", string(buf), string(got)+strings.Repeat("\xa5", room-len(want)))
		}
	}
}

func checkJSON[V any](t tester, v V) {
	var back V
	noError(t, json.Unmarshal(must(json.Marshal(v)), &back))
	same(t, "the value read back from JSON", back, v)
}

// wantUnencodable checks that appendTo refuses, and leaves the buffer alone.
func wantUnencodable(t *testing.T, appendTo func([]byte) ([]byte, error)) {
	t.Helper()
	buf := append([]byte("kept"), make([]byte, 600)...)
	got, err := appendTo(buf[:4])
	equal(t, "the offset", wantError(t, err, aii.ErrInvalid).Offset, -1)
	equal(t, "the buffer after an error", string(got), "kept")
	equal(t, "its spare room", strings.Trim(string(buf[4:]), "\x00"), "")
}

type textValue interface {
	comparable
	fmt.Stringer
	encoding.TextAppender
	encoding.TextMarshaler
}

type textPointer[V any] interface {
	*V
	encoding.TextUnmarshaler
}

// textContract is a textType with its type erased.
type textContract interface {
	// read checks the rules on any text, and returns the value's String.
	read(t tester, in string) (string, error)
	roundTrip(t *rapid.T)
	sample(t *rapid.T) string
}

type textType[V textValue, P textPointer[V]] struct {
	gen   *rapid.Generator[V]
	parse func(string) (V, error) // nil if there is only UnmarshalText
	prior V
}

func textOf[V textValue, P textPointer[V]](gen *rapid.Generator[V], parse func(string) (V, error)) textContract {
	return textType[V, P]{gen, parse, nonZero(gen)}
}

var textTypes = map[string]textContract{
	"Parse":            textOf(genAII, aii.Parse),
	"ParseAGI":         textOf(genAGI, aii.ParseAGI),
	"ParseType1":       textOf(genType1, aii.ParseType1),
	"ParseType2":       textOf(genType2, aii.ParseType2),
	"ParseOperatorID":  textOf(genOperator, aii.ParseOperatorID),
	"ParseType3ICC":    textOf(genICC, aii.ParseType3ICC),
	"ParseShortPrefix": textOf(genShort, aii.ParseShortPrefix),
	"ParseLongPrefix":  textOf(genLong, aii.ParseLongPrefix),
	"ParseAggregate":   textOf(genAggregate, aii.ParseAggregate),
	"ParseRD":          textOf(genRD, aii.ParseRD),
	"Endpoint":         textOf(genEndpoint, nil),
	"ParseFEC":         textOf(genFEC, aii.ParseFEC),
	"MessageType":      textOf(genMessageType, nil),
	"PWStatus":         textOf(genPWStatus, nil),
	"PWType":           textOf(genPWType, nil),
	"InterfaceParams":  textOf(genParams, nil),
}

func (x textType[V, P]) read(t tester, in string) (string, error) {
	v, buf := x.prior, []byte(in)
	err := P(&v).UnmarshalText(buf)
	equal(t, "the input afterwards", string(buf), in)
	clear(buf)
	var parsed V // what the Parse function must return
	if err == nil {
		parsed = v
	}
	if x.parse != nil {
		got, parseErr := x.parse(in)
		equal(t, "Parse's value", got, parsed)
		equal(t, "Parse's error", fmt.Sprint(parseErr), fmt.Sprint(err))
	}
	if err != nil {
		equal(t, "the offset", wantError(t, err, aii.ErrSyntax).Offset, -1)
		equal(t, "the receiver after an error", v, x.prior)
		return "", err
	}
	var back V
	noError(t, P(&back).UnmarshalText(must(v.MarshalText())))
	equal(t, "the value read back", back, v)
	return v.String(), nil
}

func (x textType[V, P]) sample(t *rapid.T) string { return x.gen.Draw(t, "value").String() }

func (x textType[V, P]) roundTrip(t *rapid.T) {
	v := x.gen.Draw(t, "value")
	text := v.String()
	checkAppend(t, v.AppendText, []byte(text))
	checkJSON(t, v)
	for _, spelling := range []string{text, strings.ToUpper(text), strings.ToLower(text), "\t " + text + "\r\n", "\u00a0" + text, text + "\u2003"} {
		var back V
		noError(t, P(&back).UnmarshalText([]byte(spelling)))
		equal(t, "the value of "+spelling, back, v)
		equal(t, "the text of "+spelling, must(x.read(t, spelling)), text)
	}
}
