package value

import (
	"encoding"
	"fmt"
	"slices"
	"strings"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/text"
	"github.com/aii/aii/internal/ldp"
)

// Wire is a pointer to one of the library's wire types.
type Wire interface {
	fmt.Stringer
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
	Decode([]byte) (int, error)
}

// Format is a kind of value or message that the command can decode.
type Format struct {
	Name  string      // the name for --as, and the "type" in JSON
	alias string      // another name that Named accepts
	New   func() Wire // nil for the formats that contain other values
}

// The formats.
var (
	FEC129        = &Format{Name: "fec129", alias: "gidfec", New: func() Wire { return new(aii.GIDFEC) }}
	FEC128        = &Format{Name: "fec128", alias: "pwidfec", New: func() Wire { return new(aii.PWidFEC) }}
	TypedWildcard = &Format{
		Name:  "typed-wildcard",
		alias: "wildcard",
		New:   func() Wire { return new(aii.TypedWildcard) },
	}
	AII        = &Format{Name: "aii", New: func() Wire { return new(aii.AII) }}
	AGI        = &Format{Name: "agi", New: func() Wire { return new(aii.AGI) }}
	MSPWNLRI   = &Format{Name: "mspw-nlri", alias: "mspw", New: func() Wire { return new(aii.MSPWNLRI) }}
	ADNLRI     = &Format{Name: "ad-nlri", alias: "ad", New: func() Wire { return new(aii.ADNLRI) }}
	PingFEC    = &Format{Name: "ping-fec", alias: "ping", New: func() Wire { return new(aii.PingFEC) }}
	StaticPW   = &Format{Name: "static-pw", New: func() Wire { return new(aii.StaticPW) }}
	LDPPDU     = &Format{Name: "ldp", alias: "pdu"}
	BGPMessage = &Format{Name: "bgp"}

	// Formats lists the formats that Named accepts.
	Formats = []*Format{
		FEC129, FEC128, TypedWildcard, AII, AGI,
		MSPWNLRI, ADNLRI, PingFEC, StaticPW,
		LDPPDU, BGPMessage,
	}

	// Wildcard is not in Formats, because its name is already the alias of TypedWildcard.
	Wildcard = &Format{Name: "wildcard", New: func() Wire { return new(aii.FEC) }}

	// Recognise can also return these two formats, which --as does not accept.
	LDPMessage = &Format{Name: "ldp-message"}
	FECTLV     = &Format{Name: "fec-tlv"}
)

// Named returns the format with this name or alias. It ignores case and hyphens.
func Named(name string) (*Format, error) {
	same := func(a string) bool {
		return a != "" && strings.EqualFold(strings.ReplaceAll(a, "-", ""), strings.ReplaceAll(name, "-", ""))
	}
	if i := slices.IndexFunc(Formats, func(f *Format) bool { return same(f.Name) || same(f.alias) }); i >= 0 {
		return Formats[i], nil
	}
	var names []string
	for _, f := range Formats {
		names = append(names, f.Name)
	}
	return nil, fmt.Errorf("unknown type %s; the types are %s", text.Quote(name), strings.Join(names, ", "))
}

// elementFormat returns the format of the FEC element at the start of b, which must not be empty. It
// returns nil for the wildcard element, and for an element that is not about pseudowires.
func elementFormat(b []byte) *Format {
	switch {
	case b[0] == aii.FECGeneralized:
		return FEC129
	case b[0] == aii.FECPWid:
		return FEC128
	case b[0] == aii.FECTypedWildcard && (len(b) == 1 || b[1] == aii.FECPWid || b[1] == aii.FECGeneralized):
		return TypedWildcard
	}
	return nil
}

// Recognise infers the format of b, which must not be empty.
func Recognise(b []byte) *Format {
	if f := elementFormat(b); f != nil {
		return f
	}
	if f := bareFormat(b); f != nil {
		return f
	}
	switch {
	case string(b) == "\x01":
		return Wildcard
	case b[0] == 0 && (len(b) == 1 || b[1] == ldp.Version):
		return LDPPDU
	case len(b) >= BGPHeaderSize && string(b[:markerSize]) == marker && b[markerSize] != 0xff:
		return BGPMessage // the last condition excludes an AII of all ones
	case b[0] == aii.FECTypedWildcard && len(b) > 2 && len(b) != 2+int(b[1]) && len(b) == 3+int(b[2]):
		return TypedWildcard // a wildcard for other FECs, which cannot be an AII of type 5
	}
	return AII
}

// decodeAt decodes the value at b[at]. The item's size may be set even if there is an error.
func (f *Format) decodeAt(b []byte, at int) (Item, *aii.Error) {
	it := Item{Format: f, Value: f.New(), At: at}
	var err error
	it.Size, err = it.Value.Decode(b[at:])
	if err != nil {
		return it, Locate(err, at)
	}
	return it, nil
}

// routeAt is like decodeAt, for an NLRI that may have a path ID. It is used instead of aii.Routes
// because the output needs the offset of each NLRI.
func (f *Format) routeAt(b []byte, at int, addPath bool) (Item, *aii.Error) {
	if !addPath {
		return f.decodeAt(b, at)
	}
	if len(b)-at < PathIDSize {
		const detail = "the NLRIs end inside it"
		return Item{}, &aii.Error{Err: aii.ErrTruncated, Field: "path ID", Offset: at, Detail: detail}
	}
	id := be.Uint32(b[at:])
	it, err := f.decodeAt(b, at+PathIDSize)
	it.PathID = &id
	return it, err
}

// ItemOf returns the element that f holds, as an Item.
func ItemOf(f aii.FEC) Item {
	switch f.Type() {
	case aii.FECGeneralized:
		v, _ := f.Generalized()
		return Item{Format: FEC129, Value: &v}
	case aii.FECPWid:
		v, _ := f.PWid()
		return Item{Format: FEC128, Value: &v}
	case aii.FECTypedWildcard:
		v, _ := f.TypedWildcard()
		return Item{Format: TypedWildcard, Value: &v}
	}
	v := f
	return Item{Format: Wildcard, Value: &v}
}
