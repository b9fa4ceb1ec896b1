package aii

import (
	"fmt"

	"github.com/aii/aii/internal/printer"
)

// These are the types of FEC element that a [FEC] can hold. The type is the first octet of
// an element.
const (
	FECWildcard      = 0x01 // WildcardFEC
	FECTypedWildcard = 0x05 // TypedWildcard
	FECPWid          = 0x80 // PWidFEC, or FEC 128
	FECGeneralized   = 0x81 // GIDFEC, or FEC 129
)

// FEC 128 and FEC 129 have the same header, shown with sizes in bits:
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

// elementEnd returns the size of the element at the start of b, which is fixed plus the
// length octet b[lenAt]. It also reports whether the element is complete and has type typ.
func elementEnd(b []byte, typ uint8, lenAt, fixed int) (end int, ok bool) {
	if len(b) <= lenAt {
		return fixed, false
	}
	end = fixed + int(b[lenAt])
	return end, b[0] == typ && end <= len(b)
}

// elementError returns an error that explains why elementEnd reported false.
func elementError(field string, b []byte, typ uint8, end int) error {
	if len(b) > 0 && b[0] != typ {
		detail := fmt.Sprintf("a %s has type 0x%02x, not 0x%02x", field, typ, b[0])
		return &Error{Err: ErrUnknownFEC, Field: "FEC element type", Detail: detail}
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

// appendFECTextHeader appends the start of an element's text form, such as "fec129
// ethernet cw".
func appendFECTextHeader(b []byte, typ uint8, controlWord bool, t PWType) []byte {
	b = printer.Number(b, "fec", uint32(typ))
	b = append(b, ' ')
	b = t.appendText(b)
	if controlWord {
		b = append(b, " cw"...)
	}
	return b
}

// identifiers points to the AGI, SAII and TAII of a FEC 129 element, a switching point or
// a ping FEC. Each of those encodes them as three consecutive TLVs.
type identifiers struct{ agi, saii, taii *tlv }

func (f *GIDFEC) identifiers() identifiers { return identifiers{&f.AGI.group, &f.SAII.id, &f.TAII.id} }

func (e identifiers) size() int { return e.agi.size() + e.saii.size() + e.taii.size() }

func (e identifiers) isZero() bool { return *e.agi == tlv{} && *e.saii == tlv{} && *e.taii == tlv{} }

func (e identifiers) appendTo(b []byte) []byte {
	agi := e.agi.size()
	saii := e.saii.size()
	taii := e.taii.size()
	spare := b[len(b):cap(b)]
	if len(spare) >= agi+saii+taii && isSmall(agi) && isSmall(saii) && isSmall(taii) {
		// Copies of a fixed size save about a fifth of the time to encode an element. The
		// first two copies may write past their TLV, but the next copy overwrites the
		// excess.
		*(*[maxSmall]byte)(spare) = [maxSmall]byte(e.agi.head[:])
		*(*[maxSmall]byte)(spare[agi : agi+maxSmall]) = [maxSmall]byte(e.saii.head[:])
		// The third copy must not write past its TLV. This is copySmall, with fewer bounds
		// checks.
		at, last := agi+saii, taii-8
		*(*[8]byte)(spare[at : at+8]) = [8]byte(e.taii.head[:])
		*(*[8]byte)(spare[at+last : at+last+8]) = [8]byte(e.taii.head[last:])
		return b[:len(b)+at+taii]
	}
	b = e.agi.appendTo(b)
	b = e.saii.appendTo(b)
	return e.taii.appendTo(b)
}

// isThreeTLVs reports whether three TLVs fill b exactly.
func isThreeTLVs(b []byte) bool { return tlvEnd(b, tlvEnd(b, tlvEnd(b, 0))) == len(b) }

// fill copies the three TLVs in b into the identifiers, which must be zero. The caller
// must have checked b with isThreeTLVs.
func (e identifiers) fill(b []byte) {
	saiiAt := tlvEnd(b, 0)
	taiiAt := tlvEnd(b, saiiAt)
	agi := b[:saiiAt]
	saii := b[saiiAt:taiiAt]
	taii := b[taiiAt:]
	if isSmall(len(agi)) && isSmall(len(saii)) && isSmall(len(taii)) {
		copySmall(e.agi.head[:], agi)
		copySmall(e.saii.head[:], saii)
		copySmall(e.taii.head[:], taii)
	} else {
		e.agi.fill(agi)
		e.saii.fill(saii)
		e.taii.fill(taii)
	}
}

// identifiersError returns an error that explains why isThreeTLVs rejected element[at:].
// The arguments name and length are the names of the element and of its length field.
func identifiersError(name, length string, element []byte, at int) error {
	for _, field := range [...]string{"AGI", "SAII", "TAII"} {
		end := tlvEnd(element, at)
		if at+tlvHeader > len(element) {
			return malformed(field, at, "the element ends before its type and length")
		}
		if end > len(element) {
			detail := fmt.Sprintf("length %d runs %s past the element", element[at+1], octets(end-len(element)))
			return malformed(field, at, detail)
		}
		at = end
	}
	return malformed(name, at, "the "+length+" covers "+octets(len(element)-at)+" after the TAII")
}

func (e identifiers) appendText(b []byte) []byte {
	b = append(b, " agi="...)
	b = AGI{group: *e.agi}.appendText(b)
	b = append(b, " saii="...)
	b = AII{*e.saii}.appendText(b)
	b = append(b, " taii="...)
	return AII{*e.taii}.appendText(b)
}

func isPWFEC(fecType uint8) bool { return fecType == FECPWid || fecType == FECGeneralized }
