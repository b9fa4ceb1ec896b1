package aii

import "encoding/binary"

// This file has the steps that all types' methods share. None passes the
// caller's buffer to a function value, which would move it to the heap.

var be = binary.BigEndian

// store sets *dst unless err is set, so that no receiver is half written.
func store[V any](dst *V, v V, err error) error {
	if err == nil {
		*dst = v
	}
	return err
}

// whole turns Decode's outcome into UnmarshalBinary's, which allows nothing after the value.
func rejectTrailing(field string, b []byte, n int, err error) error {
	if err == nil && n < len(b) {
		return trailing(field, n, len(b))
	}
	return err
}

func unmarshalFormat[V comparable](dst *V, b []byte, convert func(AII) (V, error)) error {
	var a AII
	if err := a.UnmarshalBinary(b); err != nil {
		return err
	}
	v, err := convert(a)
	return store(dst, v, err)
}

func must[V comparable](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

// own moves a result from the stack to the heap, in one allocation of its size.
func cloneResult(b []byte, err error) ([]byte, error) { return append([]byte(nil), b...), err }
