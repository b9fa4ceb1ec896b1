package aii

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Status is an LDP status code (RFC 5036 3.9), without the E and F bits.
type Status uint32

// The codes that a daemon sends about pseudowires.
const (
	// RFC 5036
	StatusSuccess           Status = 0x00
	StatusBadMessageLength  Status = 0x05 // fatal
	StatusUnknownTLV        Status = 0x06
	StatusBadTLVLength      Status = 0x07 // fatal
	StatusMalformedTLV      Status = 0x08 // fatal
	StatusUnknownFEC        Status = 0x0C
	StatusNoRoute           Status = 0x0D // for a Label Request that has no mapping
	StatusMissingParameters Status = 0x16

	// RFC 8077
	StatusIllegalCBit               Status = 0x24
	StatusWrongCBit                 Status = 0x25
	StatusPWStatus                  Status = 0x28
	StatusUnknownTAI                Status = 0x29
	StatusMisconfiguration          Status = 0x2A
	StatusWithdrawMethodUnsupported Status = 0x2B

	// RFC 7267 and RFC 6073
	StatusResourcesUnavailable Status = 0x38
	StatusAIIUnreachable       Status = 0x39 // for a target that has no route in a Table
	StatusPWLoop               Status = 0x3A
)

// StatusOf returns the status with which to answer the message that caused err:
//
//	nil, ErrNotPseudowire                     StatusSuccess
//	a Message of a bad length                 StatusBadMessageLength
//	a TLV that runs past its Message          StatusBadTLVLength
//	any other ErrTruncated or ErrMalformed    StatusMalformedTLV
//	ErrTrailing                               StatusMalformedTLV
//	ErrMissing                                StatusMissingParameters
//	ErrUnknownFEC                             StatusUnknownFEC
//	ErrKind, ErrUnknownTAI                    StatusUnknownTAI
//	any other error                           StatusMisconfiguration
func StatusOf(err error) Status {
	switch {
	case err == nil, errors.Is(err, ErrNotPseudowire):
		return StatusSuccess
	case errors.Is(err, ErrTruncated), errors.Is(err, ErrTrailing), errors.Is(err, ErrMalformed):
		return malformedStatus(err)
	case errors.Is(err, ErrMissing):
		return StatusMissingParameters
	case errors.Is(err, ErrUnknownFEC):
		return StatusUnknownFEC
	case errors.Is(err, ErrKind), errors.Is(err, ErrUnknownTAI):
		return StatusUnknownTAI
	}
	return StatusMisconfiguration
}

// malformedStatus tells the three fatal cases of RFC 5036 3.5.1.2 apart.
func malformedStatus(err error) Status {
	var e *Error
	switch found := errors.As(err, &e); {
	case found && e.Field == messageLength:
		return StatusBadMessageLength
	case found && e.Field == tlvLength:
		return StatusBadTLVLength
	}
	return StatusMalformedTLV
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
