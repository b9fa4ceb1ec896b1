package aii

import (
	"errors"
	"fmt"
)

// Status is an LDP status code (RFC 5036 3.9), without the E and F bits.
type Status uint32

// The codes that a daemon sends about pseudowire identifiers.
const (
	StatusSuccess          Status = 0x00
	StatusMalformedTLV     Status = 0x08 // RFC 5036; fatal
	StatusUnknownFEC       Status = 0x0C // RFC 5036
	StatusUnknownTAI       Status = 0x29 // RFC 8077
	StatusMisconfiguration Status = 0x2A // RFC 8077
	StatusAIIUnreachable   Status = 0x39 // RFC 7267; send it when a Table has no route
)

// StatusOf returns the status with which to answer the message that caused err:
//
//	nil                                      StatusSuccess
//	ErrTruncated, ErrTrailing, ErrMalformed  StatusMalformedTLV
//	ErrUnknownFEC                            StatusUnknownFEC
//	ErrKind, ErrUnknownTAI                   StatusUnknownTAI
//	any other error                          StatusMisconfiguration
func StatusOf(err error) Status {
	switch {
	case err == nil:
		return StatusSuccess
	case errors.Is(err, ErrTruncated), errors.Is(err, ErrTrailing), errors.Is(err, ErrMalformed):
		return StatusMalformedTLV
	case errors.Is(err, ErrUnknownFEC):
		return StatusUnknownFEC
	case errors.Is(err, ErrKind), errors.Is(err, ErrUnknownTAI):
		return StatusUnknownTAI
	}
	return StatusMisconfiguration
}

// Fatal reports whether RFC 5036 3.9 has s sent with the E bit, which ends the session.
func (s Status) Fatal() bool {
	switch s {
	case 0x01, 0x02, 0x03, 0x05, 0x07, 0x08, 0x09, 0x0A, 0x10, 0x11, 0x12, 0x13, 0x14, 0x18, 0x19:
		return true
	}
	return false
}

// String returns the standard's name for one of the constants, else the code in hex.
func (s Status) String() string {
	switch s {
	case StatusSuccess:
		return "Success"
	case StatusMalformedTLV:
		return "Malformed TLV Value"
	case StatusUnknownFEC:
		return "Unknown FEC"
	case StatusUnknownTAI:
		return "Unassigned/Unrecognized TAI"
	case StatusMisconfiguration:
		return "Generic Misconfiguration Error"
	case StatusAIIUnreachable:
		return "AII Unreachable"
	}
	return fmt.Sprintf("0x%08x", uint32(s))
}
