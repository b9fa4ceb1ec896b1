// Package contract has the rules that hold for every type of the codec, written once.
// The vector, property and fuzz tests all go through them.
package contract

import (
	"bytes"
	"encoding"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/gen"
	"github.com/aii/aii/internal/test/ref"
	"pgregory.net/rapid"
)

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

type Decoder interface{ Decode([]byte) (int, error) }

// WireContract is a wireType with its type erased.
type WireContract interface {
	// Unmarshal checks the rules on any input, and returns the value's text and octets.
	Unmarshal(t check.T, in []byte) (string, []byte, error)
	// RoundTrip checks the rules on a random valid value.
	RoundTrip(t *rapid.T)
	Sample(t *rapid.T) []byte
	// Reference returns what the slow decoder makes of the input.
	Reference(in []byte) ref.Verdict
}

type wireType[V wireValue, P wirePointer[V]] struct {
	gen       *rapid.Generator[V]
	reference func([]byte) ref.Verdict
	prior     V    // what a receiver holds beforehand
	unframed  bool // the type has no outermost length, so truncated input may be valid
}

func wireOf[V wireValue, P wirePointer[V]](gen *rapid.Generator[V], reference func([]byte) ref.Verdict) wireType[V, P] {
	return wireType[V, P]{gen: gen, reference: reference, prior: nonZero(gen)}
}

func nonZero[V any](gen *rapid.Generator[V]) V {
	return gen.Filter(func(v V) bool { return !reflect.ValueOf(v).IsZero() }).Example(1)
}

func (w wireType[V, P]) withoutFrame() WireContract {
	w.unframed = true
	return w
}

var WireTypes = map[string]WireContract{
	"AII":             wireOf(gen.AII, ref.TLV),
	"AGI":             wireOf(gen.AGI, ref.TLV),
	"Type1":           wireOf(gen.Type1, ref.Conversion(aii.KindType1)),
	"Type2":           wireOf(gen.Type2, ref.Conversion(aii.KindType2)),
	"Type3ICC":        wireOf(gen.ICC, ref.Conversion(aii.KindType3ICC)),
	"ShortPrefix":     wireOf(gen.Short, ref.Conversion(aii.KindShortPrefix)),
	"LongPrefix":      wireOf(gen.Long, ref.Conversion(aii.KindLongPrefix)),
	"GIDFEC":          wireOf(gen.GIDFEC, ref.GIDFEC),
	"PWidFEC":         wireOf(gen.PWidFEC, ref.PWidFEC),
	"InterfaceParams": wireOf(gen.Params, ref.Params).withoutFrame(),
	"TypedWildcard":   wireOf(gen.TypedWildcard, ref.TypedWildcard),
	"FEC":             wireOf(gen.FEC, ref.FEC),
	"Message":         wireOf(gen.Message, ref.Message),
	"SwitchingPoint":  wireOf(gen.SwitchingPoint, ref.SwitchingPoint),
	"PingFEC":         wireOf(gen.PingFEC, ref.PingFEC),
	"StaticPW":        wireOf(gen.StaticPW, ref.StaticPW),
	"MSPWNLRI":        wireOf(gen.MSPWNLRI, ref.MSPWNLRI),
	"ADNLRI":          wireOf(gen.ADNLRI, ref.ADNLRI),
}

func (w wireType[V, P]) Unmarshal(t check.T, in []byte) (string, []byte, error) {
	want := w.reference(in)
	if _, ok := w.pointer(new(V)).(Decoder); ok {
		v, buf := w.prior, slices.Clip(bytes.Clone(in))
		n, err := w.pointer(&v).(Decoder).Decode(buf)
		check.Equal(t, "Decode's n", n, want.N)
		w.checkDecoded(t, in, buf, v, err, want)
	}
	if want.Err == nil && want.N < len(in) {
		want.Err, want.Status = aii.ErrTrailing, 0
	}
	v, buf := w.prior, slices.Clip(bytes.Clone(in))
	err := P(&v).UnmarshalBinary(buf)
	w.checkDecoded(t, in, buf, v, err, want)
	if err != nil {
		return "", nil, err
	}
	return v.String(), want.Octets, nil
}

func (w wireType[V, P]) Reference(in []byte) ref.Verdict { return w.reference(in) }

func (wireType[V, P]) pointer(v *V) encoding.BinaryUnmarshaler { return P(v) }

// checkDecoded compares a decoder's results, v and err, with the reference's. The decoder
// was given buf, which is a copy of in.
func (w wireType[V, P]) checkDecoded(t check.T, in, buf []byte, v V, err error, want ref.Verdict) {
	check.Equal(t, "the input afterwards", string(buf), string(in))
	if want.Err != nil {
		e := check.Error(t, err, want.Err)
		check.Equal(t, "Is(io.ErrUnexpectedEOF)", errors.Is(err, io.ErrUnexpectedEOF), want.Err == aii.ErrTruncated)
		check.Equal(t, "the offset is in the input", 0 <= e.Offset && e.Offset <= len(in), true)
		check.Equal(t, "the status is the reference's", want.Status == 0 || aii.StatusOf(err) == want.Status, true)
		check.Same(t, "the receiver after an error", v, w.prior)
		return
	}
	check.NoError(t, err)
	for i := range buf {
		buf[i] ^= 0xff // the decoded value must not refer to the buffer
	}
	check.JSON(t, v)
	check.Equal(t, "its text is safe to log", check.IsPlain(v.String()), true)
	if want.Unencodable {
		check.Error(t, check.ErrOf(v.MarshalBinary()), aii.ErrInvalid)
		return
	}
	check.Equal(t, "the octets written back", hex.EncodeToString(check.Must(v.MarshalBinary())), hex.EncodeToString(want.Octets))
	var fresh V
	check.NoError(t, P(&fresh).UnmarshalBinary(want.Octets))
	check.Same(t, "the value in a used receiver", v, fresh)
}

func (w wireType[V, P]) Sample(t *rapid.T) []byte {
	return check.Must(w.gen.Draw(t, "value").MarshalBinary())
}

func (w wireType[V, P]) RoundTrip(t *rapid.T) {
	v := w.gen.Draw(t, "value")
	octets := check.Must(v.MarshalBinary())
	check.Append(t, v.AppendTo, octets)
	check.Append(t, v.AppendBinary, octets)
	_, _, err := w.Unmarshal(t, octets)
	check.NoError(t, err)
	var back V
	check.NoError(t, P(&back).UnmarshalBinary(octets))
	check.Same(t, "the value read back", back, v)
	check.JSON(t, v)
	if w.unframed {
		return
	}
	for n := range octets {
		check.Error(t, P(&back).UnmarshalBinary(octets[:n]), aii.ErrTruncated)
	}
	check.Error(t, P(&back).UnmarshalBinary(append(octets, 0)), aii.ErrTrailing)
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

// TextContract is a textType with its type erased.
type TextContract interface {
	// Read checks the rules on any text, and returns the value's String.
	Read(t check.T, in string) (string, error)
	RoundTrip(t *rapid.T)
	Sample(t *rapid.T) string
}

type textType[V textValue, P textPointer[V]] struct {
	gen   *rapid.Generator[V]
	parse func(string) (V, error) // nil if there is only UnmarshalText
	prior V
}

func textOf[V textValue, P textPointer[V]](gen *rapid.Generator[V], parse func(string) (V, error)) TextContract {
	return textType[V, P]{gen, parse, nonZero(gen)}
}

var TextTypes = map[string]TextContract{
	"Parse":            textOf(gen.AII, aii.Parse),
	"ParseAGI":         textOf(gen.AGI, aii.ParseAGI),
	"ParseType1":       textOf(gen.Type1, aii.ParseType1),
	"ParseType2":       textOf(gen.Type2, aii.ParseType2),
	"ParseOperatorID":  textOf(gen.Operator, aii.ParseOperatorID),
	"ParseType3ICC":    textOf(gen.ICC, aii.ParseType3ICC),
	"ParseShortPrefix": textOf(gen.Short, aii.ParseShortPrefix),
	"ParseLongPrefix":  textOf(gen.Long, aii.ParseLongPrefix),
	"ParseAggregate":   textOf(gen.Aggregate, aii.ParseAggregate),
	"ParseRD":          textOf(gen.RD, aii.ParseRD),
	"Endpoint":         textOf(gen.Endpoint, nil),
	"ParseFEC":         textOf(gen.FEC, aii.ParseFEC),
	"MessageType":      textOf(gen.MessageType, nil),
	"PWStatus":         textOf(gen.PWStatus, nil),
	"PWType":           textOf(gen.PWType, nil),
	"InterfaceParams":  textOf(gen.Params, nil),
}

func (x textType[V, P]) Read(t check.T, in string) (string, error) {
	v, buf := x.prior, []byte(in)
	err := P(&v).UnmarshalText(buf)
	check.Equal(t, "the input afterwards", string(buf), in)
	clear(buf)
	var parsed V // what the Parse function must return
	if err == nil {
		parsed = v
	}
	if x.parse != nil {
		got, parseErr := x.parse(in)
		check.Equal(t, "Parse's value", got, parsed)
		check.Equal(t, "Parse's error", fmt.Sprint(parseErr), fmt.Sprint(err))
	}
	if err != nil {
		check.Equal(t, "the offset", check.Error(t, err, aii.ErrSyntax).Offset, -1)
		check.Equal(t, "the receiver after an error", v, x.prior)
		return "", err
	}
	var back V
	check.NoError(t, P(&back).UnmarshalText(check.Must(v.MarshalText())))
	check.Equal(t, "the value read back", back, v)
	return v.String(), nil
}

func (x textType[V, P]) Sample(t *rapid.T) string { return x.gen.Draw(t, "value").String() }

func (x textType[V, P]) RoundTrip(t *rapid.T) {
	v := x.gen.Draw(t, "value")
	text := v.String()
	check.Append(t, v.AppendText, []byte(text))
	check.JSON(t, v)
	for _, spelling := range []string{text, strings.ToUpper(text), strings.ToLower(text), "\t " + text + "\r\n", "\u00a0" + text, text + "\u2003"} {
		var back V
		check.NoError(t, P(&back).UnmarshalText([]byte(spelling)))
		check.Equal(t, "the value of "+spelling, back, v)
		check.Equal(t, "the text of "+spelling, check.Must(x.Read(t, spelling)), text)
	}
}

func CheckConversions(t check.T, a aii.AII) {
	kind, _ := ref.Format(a.Type(), a.Value())
	check.Equal(t, "Kind", a.Kind(), kind)
	check.Equal(t, "IsNull", a.IsNull(), kind == aii.KindNull)
	for k, err := range map[aii.Kind]error{
		aii.KindType1:       check.ErrOf(a.Type1()),
		aii.KindType2:       check.ErrOf(a.Type2()),
		aii.KindType3ICC:    check.ErrOf(a.Type3ICC()),
		aii.KindShortPrefix: check.ErrOf(a.ShortPrefix()),
		aii.KindLongPrefix:  check.ErrOf(a.LongPrefix()),
	} {
		if k == kind {
			check.NoError(t, err)
		} else {
			check.Error(t, err, aii.ErrKind)
		}
	}
	check.Equal(t, "the AII read back from its text", aii.MustParse(a.String()), a)
}
