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

func must[V comparable](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}
