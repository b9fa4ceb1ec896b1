package aii

import "fmt"

// The first octet of a FEC element says which it is. A [FEC] decodes any of these.
const (
	FECWildcard      = 0x01 // WildcardFEC
	FECTypedWildcard = 0x05 // TypedWildcard
	FECPWid          = 0x80 // PWidFEC, or FEC 128
	FECGeneralized   = 0x81 // GIDFEC, or FEC 129
)

// FEC 128 and FEC 129 start alike, with sizes in bits:
//
//	+--------------+---+---------+----------------+
//	| element type | C | PW type | PW info length |
//	+--------------+---+---------+----------------+
//	       8         1     15            8

const (
	fecHeader      = 4
	infoLenAt      = 3
	maxInfoLen     = 255
	controlWordBit = 1 << 15
)

// elementEnd returns the size of the element that starts b: fixed octets, and
// as many more as b[lenAt] says. It is ok if all are there and the type is typ.
func elementEnd(b []byte, typ uint8, lenAt, fixed int) (end int, ok bool) {
	if len(b) <= lenAt {
		return fixed, false
	}
	end = fixed + int(b[lenAt])
	return end, b[0] == typ && end <= len(b)
}

// notElement explains why elementEnd reported false.
func notElement(field string, b []byte, typ uint8, end int) error {
	if len(b) > 0 && b[0] != typ {
		return &Error{ErrUnknownFEC, "FEC element type", 0, fmt.Sprintf("a %s has type 0x%02x, not 0x%02x", field, typ, b[0])}
	}
	return truncated(field, 0, end, len(b))
}

func readPWType(b []byte) (controlWord bool, t PWType) {
	v := be.Uint16(b)
	return v&controlWordBit != 0, PWType(v & maxPWType)
}

func appendFECHeader(b []byte, typ uint8, controlWord bool, t PWType, infoLen int) []byte {
	if controlWord {
		t |= controlWordBit
	}
	return be.AppendUint32(b, uint32(typ)<<24|uint32(t)<<8|uint32(infoLen))
}

// appendFECTitle starts an element's text, as in "fec129 ethernet cw".
func appendFECTitle(b []byte, typ uint8, controlWord bool, t PWType) []byte {
	b = t.appendText(append(appendNumber(b, "fec", uint32(typ)), ' '))
	if controlWord {
		b = append(b, " cw"...)
	}
	return b
}
