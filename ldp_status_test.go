package aii_test

import (
	"fmt"
	"io"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/ref"
)

func TestStatusOf(t *testing.T) {
	for err, want := range map[error]aii.Status{
		aii.ErrTruncated: 0x08, aii.ErrTrailing: 0x08, aii.ErrMalformed: 0x08,
		aii.ErrUnknownFEC: 0x0c,
		aii.ErrKind:       0x29, aii.ErrUnknownTAI: 0x29,
		aii.ErrSource: 0x2a, aii.ErrInvalid: 0x2a, aii.ErrSyntax: 0x2a, io.ErrUnexpectedEOF: 0x2a,
	} {
		check.Equal(t, fmt.Sprint("StatusOf ", err), aii.StatusOf(fmt.Errorf("peer: %w", &aii.Error{Err: err})), want)
	}
	check.Equal(t, "StatusOf(nil)", aii.StatusOf(nil), 0)
}

func TestStatusFatal(t *testing.T) {
	for _, block := range []aii.Status{0, 0x00010000, 0x01000000, 0x04000000, 0x20000000, 0x3f000000} {
		for s := block; s < block+0x100; s++ {
			check.Equal(t, fmt.Sprint("Fatal of ", s), s.Fatal(), ref.IsFatal(s))
			check.Equal(t, fmt.Sprint(s, " has a name"), s.String() != fmt.Sprintf("0x%08x", uint32(s)), ref.IsAssigned(s))
		}
	}
}

func TestStatusNames(t *testing.T) {
	for s, want := range map[aii.Status]string{
		0x00: "Success", 0x08: "Malformed TLV Value", 0x0c: "Unknown FEC", 0x28: "PW Status", 0x29: "Unassigned/Unrecognized TAI",
		0x2a: "Generic Misconfiguration Error", 0x36: "0x00000036", 0x39: "AII Unreachable", 0x3a: "PW Loop Detected",
		0x3b: "Reject - unable to use the suggested tunnel/LSPs", 0x04000004: "Bad Initial ER-Hop Error", 0x20000004: "Leaf-to-Leaf PW released",
	} {
		check.Equal(t, "String", s.String(), want)
	}
}

func TestStatusConstants(t *testing.T) {
	check.Equal(t, "their names", fmt.Sprintf("%q", []aii.Status{
		aii.StatusBadMessageLength, aii.StatusUnknownTLV, aii.StatusBadTLVLength, aii.StatusNoRoute, aii.StatusMissingParameters, aii.StatusIllegalCBit,
		aii.StatusWrongCBit, aii.StatusPWStatus, aii.StatusWithdrawMethodUnsupported, aii.StatusResourcesUnavailable, aii.StatusPWLoop,
	}), `["Bad Message Length" "Unknown TLV" "Bad TLV Length" "No Route" "Missing Message Parameters" "Illegal C-Bit" `+
		`"Wrong C-Bit" "PW Status" "Label Withdraw PW Status Method Not Supported" "Resources Unavailable" "PW Loop Detected"]`)
	check.Equal(t, "the PW status bits", [...]aii.PWStatus{
		aii.PWNotForwarding, aii.PWACReceiveFault, aii.PWACTransmitFault, aii.PWPSNReceiveFault, aii.PWPSNTransmitFault, aii.PWStandby, aii.PWSwitchover,
	}, [...]aii.PWStatus{0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40})
}
