package aii

import (
	"errors"
	"fmt"
	"io"
	"strconv"
)

// Every [Error] wraps one of these errors. Test for them with [errors.Is].
var (
	// ErrTruncated means that the input is shorter than its outermost length field says.
	// It also matches [io.ErrUnexpectedEOF].
	ErrTruncated = fmt.Errorf("truncated input: %w", io.ErrUnexpectedEOF)
	// ErrTrailing means that the input to UnmarshalBinary has octets after the value.
	ErrTrailing = errors.New("trailing octets")
	// ErrMalformed means that the input's length fields contradict each other or the
	// standard, or that a label has more than 20 bits.
	ErrMalformed = errors.New("malformed element")
	// ErrUnknownFEC means that a FEC element is not of a type that the method decodes.
	ErrUnknownFEC = errors.New("unknown FEC element")
	// ErrNotPseudowire means that an LDP message is not about a pseudowire. It does not
	// indicate a fault in the message.
	ErrNotPseudowire = errors.New("not about a pseudowire")
	// ErrMissing means that a message lacks a mandatory TLV.
	ErrMissing = errors.New("missing message parameter")
	// ErrKind means that the input is correctly framed, but does not have the requested
	// format.
	ErrKind = errors.New("not the format asked for")
	// ErrUnknownTAI means that the target attachment identifier (TAI) of a FEC 129 matches
	// no local endpoint.
	ErrUnknownTAI = errors.New("unknown target")
	// ErrSource means that an SAII or a route is outside the aggregates that the peer may
	// use.
	ErrSource = errors.New("source not allowed")
	// ErrInvalid means that a value cannot be encoded, that an argument is out of range,
	// or that a message breaks a rule of [Message.Check].
	ErrInvalid = errors.New("invalid value")
	// ErrSyntax means that text cannot be parsed, or has a number that is out of range.
	ErrSyntax = errors.New("invalid text")
)

// Error is the type of every error that the package returns. Callers must not modify an
// Error, because the one that wraps [ErrNotPseudowire] is shared.
type Error struct {
	Err    error  // one of the Err variables
	Field  string // the field at fault, such as "TAII"
	Offset int    // the offset of that field in the input, or -1 if the input was not octets
	Detail string // the cause, for an operator; the wording may change
}

const noOffset = -1

// Error returns one line that is safe to log, such as "TAII at offset 20: length 8 runs 4
// octets past the element".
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

// truncated returns the error for a field of need octets, of which the input has only
// have.
func truncated(field string, offset, need, have int) error {
	detail := "needs " + octets(need) + ", but the input ends after " + strconv.Itoa(have)
	return &Error{Err: ErrTruncated, Field: field, Offset: offset, Detail: detail}
}

// trailing returns the error for an input of end octets whose value takes only the first
// n.
func trailing(field string, n, end int) error {
	return &Error{Err: ErrTrailing, Field: field, Offset: n, Detail: octets(end-n) + " left over after its end"}
}

// addOffset adds at to the offset of err, so that it counts from the start of the
// enclosing structure. It modifies err, which must be nil or a new *Error.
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
