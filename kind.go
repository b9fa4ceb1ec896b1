package aii

import (
	"fmt"
	"strconv"
)

// Kind says which view an [AII] has.
type Kind uint8

// The kinds. An AII of the first two has no view.
const (
	KindNull   Kind = iota // length 0, of any type
	KindOpaque             // none of the five formats
	KindType1
	KindType2
	KindType3ICC
	KindShortPrefix
	KindLongPrefix
)

// The type codes. Each draft format shares its code with one of IANA's.
const (
	codeType1, codeShortPrefix = 1, 1
	codeType2, codeLongPrefix  = 2, 2
	codeICC                    = 3
)

// formats has what an error needs to say of each kind.
var formats = [...]struct {
	name    string
	code    uint8
	lengths string
	slip    int // the length that the draft states by mistake
}{
	KindNull:        {name: "null"},
	KindOpaque:      {name: "opaque"},
	KindType1:       {"Type 1", codeType1, "4", -1},
	KindType2:       {"Type 2", codeType2, "12 (or 8 without an AC ID)", -1},
	KindType3ICC:    {"ICC", codeICC, "16", 14},
	KindShortPrefix: {"Short Prefix", codeShortPrefix, "10 (or 14 with an AC ID)", 9},
	KindLongPrefix:  {"Long Prefix", codeLongPrefix, "38", -1},
}

// String returns the format's name, such as "Type 2".
func (k Kind) String() string {
	if int(k) < len(formats) {
		return formats[k].name
	}
	return "Kind(" + strconv.Itoa(int(k)) + ")"
}

// shape returns the kind that the type and length suggest.
func (t *tlv) shape() Kind {
	switch typ, n := t.typ(), t.len(); {
	case typ == codeType2 && (n == type2Len || n == type2NoACLen):
		return KindType2
	case typ == codeType1 && n == type1Len:
		return KindType1
	case typ == codeICC && n == iccLen:
		return KindType3ICC
	case typ == codeShortPrefix && (n == shortLen || n == shortNoACLen):
		return KindShortPrefix
	case typ == codeLongPrefix && n == longLen:
		return KindLongPrefix
	case n == 0:
		return KindNull
	}
	return KindOpaque
}

// kind returns the shape, if the fields are valid for it.
func (t *tlv) kind() Kind {
	switch k := t.shape(); {
	case k == KindShortPrefix && t.head[prefixLenAt] > shortBits:
		return KindOpaque
	case k == KindType3ICC && !t.operator().isValid():
		return KindOpaque
	default:
		return k
	}
}

// notA explains why t is not of kind k.
func (t *tlv) notA(k Kind) error {
	f := formats[k]
	switch {
	case t.typ() != f.code:
		return &Error{ErrKind, "AII type", 0, fmt.Sprintf("%s has type %d, not %d", f.name, f.code, t.typ())}
	case t.shape() != k:
		cause := fmt.Sprintf("%s has length %s, not %d", f.name, f.lengths, t.len())
		if t.len() == f.slip {
			cause += fmt.Sprintf("; the draft says %d, but its fields do not fit in that", f.slip)
		}
		return &Error{ErrKind, "AII length", 1, cause}
	case k == KindShortPrefix:
		return &Error{ErrKind, "prefix length", prefixLenAt, fmt.Sprintf("a Short Prefix has at most 32 bits, not %d", t.head[prefixLenAt])}
	}
	return &Error{ErrKind, "operator ID", tlvHeader, t.operator().fault()}
}
