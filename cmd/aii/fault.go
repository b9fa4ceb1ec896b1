package main

import (
	"errors"

	"github.com/aii/aii"
)

// locate returns the library's error with its offset counted from base.
func locate(err error, base int) *aii.Error {
	moved := aii.Error{Err: err, Field: "value"}
	if e := new(aii.Error); errors.As(err, &e) {
		moved = *e
	}
	moved.Offset += base
	return &moved
}
