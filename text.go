package aii

import (
	"cmp"
	"math"

	"github.com/aii/aii/internal/printer"
	"github.com/aii/aii/internal/scan"
)

// This file has the helpers that the text forms share. The text form of each type is in
// that type's file.

// These are the sizes of the buffers that String and the Marshal methods keep on the
// stack, so that they allocate only their result.
const (
	textBufSize = 96   // the text of any of the five formats
	lineBufSize = 1024 // the text of any element that encodes
	wireBufSize = 512  // any element, and an ordinary message around it
)

type text = scan.Text

// scanner extends scan.Scanner with a method to parse each of this package's types.
type scanner[T text] struct{ scan.Scanner[T] }

// newScanner returns a scanner for in. The scanner fails if in is longer than 1,024 bytes.
func newScanner[T text](in T) scanner[T] { return scanner[T]{scan.New(in)} }

// finish returns v if s has consumed all of its text without a failure. Otherwise it
// returns an error about the field that failed, or about name if no single field did.
func finish[T text, V comparable](s *scanner[T], name string, v V) (V, error) {
	if !s.Done() {
		s.Expected(scan.WholeText, "the end")
	}
	if !s.HasFailed() {
		return v, nil
	}
	field, cause := s.Failure()
	var zero V
	return zero, &Error{Err: ErrSyntax, Field: cmp.Or(field, name), Offset: noOffset, Detail: cause}
}

func (s *scanner[T]) globalID() uint32 {
	v, notation := s.Dotted("Global ID")
	if notation == scan.Quad {
		s.Fail("Global ID", "expected an AS number but found an address")
	}
	return v
}

// prefix reads a colon and the prefix field.
func (s *scanner[T]) prefix() uint32 {
	s.Expect("prefix", ':')
	return s.Address("prefix")
}

// acID reads a colon and the AC ID field.
func (s *scanner[T]) acID() uint32 {
	s.Expect("AC ID", ':')
	return s.Number("AC ID", math.MaxUint32)
}

// length reads a slash and a prefix length.
func (s *scanner[T]) length(limit int) int {
	s.Expect("prefix length", '/')
	return int(s.Number("prefix length", uint32(limit)))
}

func (s *scanner[T]) failHostBits() { s.Fail("prefix", "bits are set beyond the length") }

// appendCircuit appends ":192.0.2.1:100", the end of a Type 2 and of an ICC.
func appendCircuit(b []byte, prefix, acID uint32) []byte {
	b = append(b, ':')
	b = printer.Quad(b, prefix)
	b = append(b, ':')
	return printer.Decimal(b, acID)
}

// agiWord reads an AGI that more text may follow.
func (s *scanner[T]) agiWord() AGI {
	w := scanner[T]{s.UntilSpace()}
	g := w.agi()
	s.Rejoin(&w.Scanner)
	return g
}

// aiiWord reads an AII that more text may follow.
func (s *scanner[T]) aiiWord() AII {
	w := scanner[T]{s.UntilSpace()}
	a := w.aii()
	s.Rejoin(&w.Scanner)
	return a
}
