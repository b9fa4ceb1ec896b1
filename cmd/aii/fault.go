package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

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

// caret returns two lines: the octets around offset, and a mark under that one.
func caret(octets []byte, offset int) string {
	const most = 48
	from := max(min(offset-most/2, len(octets)-most), 0)
	to := min(from+most, len(octets))
	before, after := "  ", ""
	if from > 0 {
		before += "..."
	}
	if to < len(octets) {
		after = "..."
	}
	return fmt.Sprintf("%s%x%s\n%s^", before, octets[from:to], after, strings.Repeat(" ", len(before)+2*(offset-from)))
}

// quote makes input short, and safe for a terminal.
func quote(text string) string {
	const most = 40
	if len(text) > most {
		return strconv.QuoteToASCII(text[:most]) + "..."
	}
	return strconv.QuoteToASCII(text)
}
