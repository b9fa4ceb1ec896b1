package value

import (
	"errors"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/ldp"
)

// A daemon must refuse a message if its pseudowire element shares the FEC TLV with other elements, or
// if its label has more than 20 bits. This file decodes such messages anyway, because an operator
// still needs to see them.

const followsAnother = "a pseudowire's element must stand alone, but follows another"

// Elements returns the pseudowire elements in b[at:], which is the value of a FEC TLV. It stops at the
// first element that is malformed or whose size it cannot determine.
func Elements(b []byte, at int) (items []Item) {
	const prefix = 0x02 // RFC 5036 3.4.1
	for at < len(b) {
		f, rest := elementFormat(b[at:]), b[at:]
		if rest[0] == aii.FECWildcard && len(rest) == 1 && items == nil {
			f = Wildcard
		}
		switch {
		case f != nil:
			it, err := f.decodeAt(b, at)
			if err != nil {
				return items
			}
			items, at = append(items, it), at+it.Size
		case rest[0] == aii.FECWildcard:
			at++
		case rest[0] == prefix && len(rest) >= 4:
			at += 4 + (int(rest[3])+7)/8
		case rest[0] == aii.FECTypedWildcard && len(rest) >= 3:
			at += 3 + int(rest[2])
		default:
			return items
		}
	}
	return items
}

// salvage decodes the message in b[at:], which the library has refused with the error refusal. It
// makes a copy with only the first pseudowire element and a 20-bit label, and decodes that copy. The
// items are nil if the copy is refused too.
func (r *Reader) salvage(b []byte, at int, refusal error) (m aii.Message, items []Item) {
	for tlv := range TLVs(b, at) {
		if tlv.TLVType() == ldp.FECTLV {
			items = Elements(b[:tlv.End], tlv.Body())
			break
		}
	}
	if len(items) == 0 || aii.StatusOf(refusal) == aii.StatusBadTLVLength {
		return m, nil
	}
	first, fixed := items[0], slices.Clone(b[at:at+ldp.MessageHeaderSize])
	for tlv := range TLVs(b, at) {
		value := slices.Clone(b[tlv.Body():tlv.End])
		switch {
		case tlv.At < first.At && first.At < tlv.End:
			value = b[first.At:][:first.Size]
		case tlv.TLVType() == ldp.GenericLabelTLV && len(value) == 4:
			value[0], value[1] = 0, value[1]&0x0f
		}
		fixed = be.AppendUint16(fixed, tlv.Code)
		fixed = be.AppendUint16(fixed, uint16(len(value)))
		fixed = append(fixed, value...)
	}
	be.PutUint16(fixed[2:], uint16(len(fixed)-FrameHeaderSize))
	err := m.UnmarshalBinary(fixed)
	if errors.Is(refusal, aii.ErrNotPseudowire) && !errors.Is(err, aii.ErrNotPseudowire) {
		r.malformed("FEC TLV", first.At, followsAnother)
	}
	if err != nil {
		return m, nil
	}
	return m, items
}
