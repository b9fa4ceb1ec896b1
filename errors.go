package aii

import (
	"errors"
	"fmt"
	"io"
	"strconv"
)

// Every [Error] wraps one of these. Test for them with [errors.Is].
var (
	// ErrTruncated means that the input ends before its outermost length says.
	// It also matches [io.ErrUnexpectedEOF].
	ErrTruncated = fmt.Errorf("truncated input: %w", io.ErrUnexpectedEOF)
	// ErrTrailing means that UnmarshalBinary got octets after the value.
	ErrTrailing = errors.New("trailing octets")
	// ErrMalformed means that lengths contradict each other or the standard.
	ErrMalformed = errors.New("malformed element")
	// ErrUnknownFEC means another FEC element than the one asked for.
	ErrUnknownFEC = errors.New("unknown FEC element")
	// ErrNotPseudowire means an LDP message about something else. It is no fault.
	ErrNotPseudowire = errors.New("not about a pseudowire")
	// ErrMissing means that a message lacks a TLV that it must have.
	ErrMissing = errors.New("missing message parameter")
	// ErrKind means well framed, but not the format asked for.
	ErrKind = errors.New("not the format asked for")
	// ErrUnknownTAI means that no forwarder has the target.
	ErrUnknownTAI = errors.New("unknown target")
	// ErrSource means that the source is outside what the peer may claim.
	ErrSource = errors.New("source not allowed")
	// ErrInvalid means a value that cannot be encoded, or an argument out of range.
	ErrInvalid = errors.New("invalid value")
	// ErrSyntax means text that does not parse or is out of range.
	ErrSyntax = errors.New("invalid text")
)

// Error is the type of every error that the package returns. Do not change
// one: the Error with [ErrNotPseudowire] is shared.
type Error struct {
	Err    error  // one of the Err variables
	Field  string // the field at fault, such as "TAII"
	Offset int    // where that field starts in the octets; -1 if the input was not octets
	Detail string // the cause, for an operator; the wording may change
}

const noOffset = -1

// Error returns a line that is safe to log, such as
// "TAII at offset 20: length 8 runs 4 octets past the element".
func (e *Error) Error() string {
	where, cause := e.Field, e.Detail
	if e.Offset >= 0 {
		where += " at offset " + strconv.Itoa(e.Offset)
	}
	if cause == "" && e.Err != nil {
		cause = e.Err.Error()
	}
	return where + ": " + cause
}

// Unwrap returns e.Err.
func (e *Error) Unwrap() error { return e.Err }

func malformed(field string, offset int, detail string) error {
	return &Error{Err: ErrMalformed, Field: field, Offset: offset, Detail: detail}
}

func wrongKind(field string, offset int, detail string) error {
	return &Error{Err: ErrKind, Field: field, Offset: offset, Detail: detail}
}

func invalid(field, detail string) error {
	return &Error{Err: ErrInvalid, Field: field, Offset: noOffset, Detail: detail}
}

func overLimit(field string, got, limit int) error {
	return invalid(field, fmt.Sprintf("%d is over the limit of %d", got, limit))
}

// truncated reports a field that takes need octets where only have are left.
func truncated(field string, offset, need, have int) error {
	detail := "needs " + octets(need) + ", but the input ends after " + strconv.Itoa(have)
	return &Error{Err: ErrTruncated, Field: field, Offset: offset, Detail: detail}
}

// trailing reports the octets between a value of n octets and the input's end.
func trailing(field string, n, end int) error {
	return &Error{Err: ErrTrailing, Field: field, Offset: n, Detail: octets(end-n) + " left over after its end"}
}

// shift moves the offset of an error just made, from a part to the whole that has it at this place.
func addOffset(err error, at int) error {
	if err != nil {
		err.(*Error).Offset += at
	}
	return err
}

func octets(n int) string {
	if n == 1 {
		return "1 octet"
	}
	return strconv.Itoa(n) + " octets"
}
