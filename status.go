package aii

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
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

type statusEntry struct {
	code  Status
	fatal bool
	name  string
}

// entry returns the zero value for a code that is not assigned.
func (s Status) entry() statusEntry {
	i, found := slices.BinarySearchFunc(statuses[:], s, func(e statusEntry, s Status) int { return cmp.Compare(e.code, s) })
	if !found {
		return statusEntry{}
	}
	return statuses[i]
}

// Fatal reports whether IANA's registry has s sent with the E bit, which ends the session.
func (s Status) Fatal() bool { return s.entry().fatal }

// String returns the name in IANA's registry, else the code in hex.
func (s Status) String() string {
	if name := s.entry().name; name != "" {
		return name
	}
	return fmt.Sprintf("0x%08x", uint32(s))
}
