package aii

import "encoding/binary"

// This file has the steps that all types' methods share. They take results
// rather than functions, because an indirect call would move the caller's
// buffer to the heap.

var be = binary.BigEndian

// store sets *dst unless err is set, so that no receiver is half written.
func store[V comparable](dst *V, v V, err error) error {
	if err == nil {
		*dst = v
	}
	return err
}

// whole turns Decode's outcome into UnmarshalBinary's, which allows nothing after the value.
func whole(field string, b []byte, n int, err error) error {
	if err == nil && n < len(b) {
		return trailing(field, n, len(b))
	}
	return err
}

func must[V comparable](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}
