package main

import (
	"encoding"
	"fmt"
	"slices"
	"strings"

	"github.com/aii/aii"
)

// wire is a pointer to one of the library's wire types.
type wire interface {
	fmt.Stringer
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
	Decode([]byte) (int, error)
}

// format is something that decode reads.
type format struct {
	name     string      // for --as, and the "type" in JSON
	alias    string      // also taken by --as
	new      func() wire // nil for LDP PDUs, which are walked here
	inRows   bool
	required []string // the JSON keys that have no default
}

var (
	fec129        = &format{"fec129", "gidfec", func() wire { return new(aii.GIDFEC) }, false, []string{"pw_type", "saii", "taii"}}
	fec128        = &format{"fec128", "pwidfec", func() wire { return new(aii.PWidFEC) }, false, []string{"pw_type", "pw_id"}}
	typedWildcard = &format{"typed-wildcard", "wildcard", func() wire { return new(aii.TypedWildcard) }, false, []string{"fec_type", "pw_type"}}
	aiiTLV        = &format{"aii", "", func() wire { return new(aii.AII) }, false, []string{"aii"}}
	agiTLV        = &format{"agi", "", func() wire { return new(aii.AGI) }, false, []string{"agi"}}
	mspwNLRI      = &format{"mspw-nlri", "mspw", func() wire { return new(aii.MSPWNLRI) }, true, []string{"rd", "aggregate"}}
	adNLRI        = &format{"ad-nlri", "ad", func() wire { return new(aii.ADNLRI) }, true, []string{"rd", "pe"}}
	ldpPDU        = &format{name: "ldp", alias: "pdu"}

	formats = []*format{fec129, fec128, typedWildcard, aiiTLV, agiTLV, mspwNLRI, adNLRI, ldpPDU}
)

// formatNamed ignores case and hyphens.
func formatNamed(name string) (*format, error) {
	same := func(a string) bool {
		return a != "" && strings.EqualFold(strings.ReplaceAll(a, "-", ""), strings.ReplaceAll(name, "-", ""))
	}
	if i := slices.IndexFunc(formats, func(f *format) bool { return same(f.name) || same(f.alias) }); i >= 0 {
		return formats[i], nil
	}
	var names []string
	for _, f := range formats {
		names = append(names, f.name)
	}
	return nil, fmt.Errorf("unknown type %s; the types are %s", quote(name), strings.Join(names, ", "))
}

// pseudowireFEC returns the format of the element that starts b, which is not
// empty, or nil if it is not about pseudowires.
func pseudowireFEC(b []byte) *format {
	switch {
	case b[0] == aii.FECGeneralized:
		return fec129
	case b[0] == aii.FECPWid:
		return fec128
	case b[0] == aii.FECTypedWildcard && (len(b) == 1 || b[1] == aii.FECPWid || b[1] == aii.FECGeneralized):
		return typedWildcard
	}
	return nil
}

// recognise returns the format of b, which is not empty.
func recognise(b []byte) *format {
	if f := pseudowireFEC(b); f != nil {
		return f
	}
	switch {
	case b[0] == 0 && (len(b) == 1 || b[1] == ldpVersion):
		return ldpPDU
	case b[0] == aii.FECTypedWildcard && len(b) > 2 && len(b) != 2+int(b[1]) && len(b) == 3+int(b[2]):
		return typedWildcard // for other FECs, and no AII of type 5
	}
	return aiiTLV
}

// item is a decoded value and its place in the octets.
type item struct {
	format   *format
	value    wire
	at, size int
}

// isLegacy reports whether it is an auto-discovery NLRI with a one-octet length.
func (it item) isLegacy() bool { return it.format == adNLRI && it.size == 13 }

// decodeAt reads the value at b[at]. Its size may be set on an error too.
func (f *format) decodeAt(b []byte, at int) (item, error) {
	v := f.new()
	size, err := v.Decode(b[at:])
	if err != nil {
		err = locate(err, at)
	}
	return item{f, v, at, size}, err
}
