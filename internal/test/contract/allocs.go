package contract

import (
	"encoding"
	"fmt"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
)

func stringAllocs(t *testing.T, v fmt.Stringer) {
	t.Helper()
	check.OneAlloc(t, "String", func() (string, error) { return v.String(), nil })
}

// Appending must not allocate for a value of any size, if the buffer has exactly the
// capacity needed.
func WireAllocs[V wireValue, P wirePointer[V]](t *testing.T, octets string, small bool) {
	t.Helper()
	in, v := check.Unhex(octets), P(new(V))
	check.NoError(t, v.UnmarshalBinary(in))
	buf := make([]byte, 0, len(in))
	check.NoAllocs(t, "AppendTo "+octets, func() error { return check.ErrOf((*v).AppendTo(buf)) })
	check.OneAlloc(t, "MarshalBinary", (*v).MarshalBinary)
	if small {
		stringAllocs(t, *v)
		check.NoAllocs(t, "UnmarshalBinary "+octets, func() error { return v.UnmarshalBinary(in) })
		if d, ok := encoding.BinaryUnmarshaler(v).(Decoder); ok {
			check.NoAllocs(t, "Decode "+octets, func() error { return check.ErrOf(d.Decode(in)) })
		}
	}
}

func TextAllocs[V textValue, P textPointer[V]](t *testing.T, parse func(string) (V, error), texts ...string) {
	t.Helper()
	for _, text := range texts {
		in, v := []byte(text), P(new(V))
		check.NoAllocs(t, "UnmarshalText "+text, func() error { return v.UnmarshalText(in) })
		if parse != nil {
			check.NoAllocs(t, "Parse "+text, func() error { return check.ErrOf(parse(text)) })
		}
		AppendTextAllocs(t, *v)
		stringAllocs(t, *v)
		check.OneAlloc(t, "MarshalText", (*v).MarshalText)
	}
}

func AppendTextAllocs[V textValue](t *testing.T, v V) {
	t.Helper()
	buf := make([]byte, 0, len(v.String()))
	check.NoAllocs(t, "AppendText "+v.String(), func() error { return check.ErrOf(v.AppendText(buf)) })
}

func ValueOctets(p aii.InterfaceParams) (n int) {
	for _, value := range p.All() {
		n += len(value)
	}
	return n
}
