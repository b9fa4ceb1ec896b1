package value

import (
	"errors"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/ldp"
)

// A daemon must refuse a message whose pseudowire element has company in the FEC
// TLV, or whose label has over 20 bits. An operator still wants to see it.

const followsAnother = "a pseudowire's element must stand alone, but follows another"

// Elements returns the pseudowire elements in b[at:], which is a FEC TLV's value,
// as far as they can be followed.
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

// salvage reads the message at b[at], which ends where b does, and which the library
// has refused. It mends a copy in those two respects and has the library read that.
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
	first, mended := items[0], slices.Clone(b[at:at+ldp.MessageHeaderSize])
	for tlv := range TLVs(b, at) {
		value := slices.Clone(b[tlv.Body():tlv.End])
		switch {
		case tlv.At < first.At && first.At < tlv.End:
			value = b[first.At:][:first.Size]
		case tlv.TLVType() == ldp.GenericLabelTLV && len(value) == 4:
			value[0], value[1] = 0, value[1]&0x0f
		}
		mended = be.AppendUint16(mended, tlv.Code)
		mended = be.AppendUint16(mended, uint16(len(value)))
		mended = append(mended, value...)
	}
	be.PutUint16(mended[2:], uint16(len(mended)-FrameHeader))
	err := m.UnmarshalBinary(mended)
	if errors.Is(refusal, aii.ErrNotPseudowire) && !errors.Is(err, aii.ErrNotPseudowire) {
		r.malformed("FEC TLV", first.At, followsAnother)
	}
	if err != nil {
		return m, nil
	}
	return m, items
}
