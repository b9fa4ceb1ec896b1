package aii

import "encoding/binary"

// This file has the helpers that the methods of all types share. None of them passes the
// caller's buffer to a function value, because that would move the buffer to the heap.

var be = binary.BigEndian

// store sets *dst to v if err is nil, and returns err. A receiver is thus unchanged after
// an error.
func store[V any](dst *V, v V, err error) error {
	if err == nil {
		*dst = v
	}
	return err
}

// rejectTrailing takes the results of decoding b. It returns err, or an error wrapping
// ErrTrailing if decoding succeeded but left octets unread.
func rejectTrailing(field string, b []byte, n int, err error) error {
	if err == nil && n < len(b) {
		return trailing(field, n, len(b))
	}
	return err
}

// unmarshalFormat decodes b as one AII, and stores its conversion in *dst.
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

// cloneResult copies b from a buffer on the stack to the heap, in one allocation. It
// returns err unchanged.
func cloneResult(b []byte, err error) ([]byte, error) { return append([]byte(nil), b...), err }
