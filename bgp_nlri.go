package aii

import "fmt"

// The two NLRIs on the wire, with sizes in octets:
//
//	+----------------+----+---------------------------------------------+
//	| length in bits | RD | Global ID, prefix, AC ID, as far as it says |   MS-PW
//	+----------------+----+---------------------------------------------+
//	        1          8                     4 to 12
//
//	+-----------+----+------------+
//	| length 12 | RD | PE address |   auto-discovery
//	+-----------+----+------------+
//	      2       8        4

const (
	mspwName = "MS-PW NLRI"
	rdSize   = len(RD{})
	rdBits   = 8 * rdSize

	adName      = "auto-discovery NLRI"
	adLen       = rdSize + type1Len
	adLegacyLen = 8 * adLen // Cisco IOS's one octet of length, in bits
)

// MSPWNLRI is a BGP route for multi-segment pseudowires (RFC 7267 4.1.3; AFI 25,
// SAFI 6). The aggregate is of Type 2, with 32 to 64 bits or 96; or with 0 bits
// and a zero RD, which is the default route.
type MSPWNLRI struct {
	RD        RD        `json:"rd"`
	Aggregate Aggregate `json:"aggregate"`
}

// isRouteLength reports whether an aggregate of this length may follow an RD.
// RFC 7267 calls 64 invalid, but that is the per-PE route that it describes.
func isRouteLength(bits int) bool { return 32 <= bits && bits <= 64 || bits == 96 }

// CheckSource returns [ErrSource] unless one of allowed covers the aggregate.
func (n MSPWNLRI) CheckSource(allowed ...Aggregate) error {
	if n.Aggregate.within(allowed) {
		return nil
	}
	return sourceError(mspwName, n.Aggregate.String())
}

// AppendTo appends the NLRI to b. An aggregate that it cannot carry is [ErrInvalid].
func (n MSPWNLRI) AppendTo(b []byte) ([]byte, error) {
	bits := n.Aggregate.Bits()
	switch {
	case n.Aggregate.kind != KindType2:
		return b, invalid(mspwName, "carries a Type 2 aggregate, not "+n.Aggregate.String())
	case bits == 0 && n.RD != RD{}:
		return b, invalid(mspwName, "the default route cannot carry an RD")
	case bits == 0:
		return append(b, 0), nil
	case !isRouteLength(bits):
		return b, invalid(mspwName, fmt.Sprintf("an aggregate of %d bits is not 0, 32 to 64, or 96", bits))
	}
	first := n.Aggregate.type2().AII()
	b = append(b, uint8(rdBits+bits))
	b = append(b, n.RD[:]...)
	return append(b, first.id.inline()[:(bits+7)/8]...), nil
}

// AppendBinary is the same as AppendTo.
func (n MSPWNLRI) AppendBinary(b []byte) ([]byte, error) { return n.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (n MSPWNLRI) MarshalBinary() ([]byte, error) {
	return cloneResult(n.AppendTo(make([]byte, 0, wireBufSize)))
}

// Decode reads the NLRI at the start of b, clearing the bits beyond its length,
// and returns its size. It also returns the size with [ErrMalformed], but
// RFC 7267 4.1.3 has the whole UPDATE rejected then. Use [Routes] to read a row.
func (n *MSPWNLRI) Decode(b []byte) (size int, err error) {
	var bits int
	if len(b) > 0 {
		bits = int(b[0])
	}
	size = 1 + (bits+7)/8
	switch {
	case size > len(b):
		return 0, truncated(mspwName, 0, size, len(b))
	case bits == 0:
		*n = MSPWNLRI{Aggregate: Aggregate{kind: KindType2}}
	case !isRouteLength(bits - rdBits):
		detail := fmt.Sprintf("%d bits is not 0, 96 to 128, or 160", bits)
		return size, malformed(mspwName+" length", 0, detail)
	default:
		first := makeTLV(codeType2, b[1+rdSize:size])
		*n = MSPWNLRI{RD(b[1:]), first.type2().aggregate().truncate(bits - rdBits)}
	}
	return size, nil
}

// UnmarshalBinary reads b, which must be exactly one NLRI.
func (n *MSPWNLRI) UnmarshalBinary(b []byte) error {
	var v MSPWNLRI
	size, err := v.Decode(b)
	return store(n, v, rejectTrailing(mspwName, b, size, err))
}

// String returns text for logs, such as "rd=65000:3 65000:192.0.2.1:0/64".
func (n MSPWNLRI) String() string { return string(n.appendText(make([]byte, 0, lineBufSize))) }

func (n MSPWNLRI) appendText(b []byte) []byte {
	b = append(b, "rd="...)
	b = n.RD.appendText(b)
	b = append(b, ' ')
	return n.Aggregate.appendText(b)
}

// ADNLRI is a BGP route for VPLS auto-discovery (RFC 6074 3.2.2; AFI 25, SAFI 65).
type ADNLRI struct {
	RD RD    `json:"rd"`
	PE Type1 `json:"pe"` // the TAII to signal
}

// AppendTo appends the NLRI to b, with RFC 6074's two octets of length. It never fails.
func (n ADNLRI) AppendTo(b []byte) ([]byte, error) {
	b = append(b, 0, byte(adLen))
	return n.appendBody(b), nil
}

// AppendBinary is the same as AppendTo.
func (n ADNLRI) AppendBinary(b []byte) ([]byte, error) { return n.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (n ADNLRI) MarshalBinary() ([]byte, error) {
	return cloneResult(n.AppendTo(make([]byte, 0, wireBufSize)))
}

// AppendLegacy appends the NLRI to b, with Cisco IOS's one-octet length in bits.
func (n ADNLRI) AppendLegacy(b []byte) []byte {
	b = append(b, byte(adLegacyLen))
	return n.appendBody(b)
}

func (n ADNLRI) appendBody(b []byte) []byte {
	b = be.AppendUint64(b, be.Uint64(n.RD[:]))
	return be.AppendUint32(b, n.PE.ID)
}

// Decode reads the NLRI at the start of b, in either length form, and returns its
// size. A longer NLRI is [ErrKind]: it is RFC 4761's, which RFC 6074 7 says to
// ignore. A shorter one is [ErrMalformed]. With both it also returns the size;
// with [ErrTruncated] the size is 0. Use [Routes] to read a row.
func (n *ADNLRI) Decode(b []byte) (size int, err error) {
	head, length := 2, adLen
	switch {
	case len(b) > 0 && b[0] == byte(adLegacyLen): // as two octets it would be over 24,000
		head = 1
	case len(b) >= head:
		length = int(be.Uint16(b))
	}
	size = head + length
	switch {
	case size > len(b):
		return 0, truncated(adName, 0, size, len(b))
	case length != adLen:
		return size, adLengthError(length)
	}
	n.RD, n.PE.ID = RD(b[head:]), be.Uint32(b[head+rdSize:])
	return size, nil
}

func adLengthError(length int) error {
	if length > adLen {
		detail := fmt.Sprintf("%d is over 12, so this is another route, such as RFC 4761's VPLS", length)
		return wrongKind(adName+" length", 0, detail)
	}
	detail := fmt.Sprintf("%d is less than the 12 octets of an RD and a PE address", length)
	return malformed(adName+" length", 0, detail)
}

// UnmarshalBinary reads b, which must be exactly one NLRI.
func (n *ADNLRI) UnmarshalBinary(b []byte) error {
	var v ADNLRI
	size, err := v.Decode(b)
	return store(n, v, rejectTrailing(adName, b, size, err))
}

// String returns text for logs, such as "rd=65000:1 pe=192.0.2.1".
func (n ADNLRI) String() string { return string(n.appendText(make([]byte, 0, textBufSize))) }

func (n ADNLRI) appendText(b []byte) []byte {
	b = append(b, "rd="...)
	b = n.RD.appendText(b)
	b = append(b, " pe="...)
	return n.PE.appendText(b)
}
