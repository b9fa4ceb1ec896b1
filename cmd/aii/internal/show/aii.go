package show

import (
	"fmt"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// opaqueTypes are IANA's AII types whose values the library does not interpret.
var opaqueTypes = map[uint8]string{
	3: "ATM/FR Control Channel",
	4: "ATM/FR Signaling Call Reference",
	5: "Frame Relay Port and Connection Identifier",
	6: "ATM Port and Connection Identifier",
}

func (tw *tableWriter) aii(role string, a aii.AII) {
	n := len(a.Value())
	tw.field(2, role, fmt.Sprintf("type %d, length %d: %v", a.Type(), n, a.Kind()))
	// Each conversion fails only for an AII of another kind, so its error is ignored.
	switch a.Kind() {
	case aii.KindType1:
		v, _ := a.Type1()
		tw.field(4, "  ID", fmt.Sprintf("%v (%d)", v, v.ID))
	case aii.KindType2:
		v, _ := a.Type2()
		tw.type2(v, n)
	case aii.KindType3ICC:
		v, _ := a.Type3ICC()
		tw.icc(v)
	case aii.KindShortPrefix:
		v, _ := a.ShortPrefix()
		tw.shortPrefix(v, n)
	case aii.KindLongPrefix:
		v, _ := a.LongPrefix()
		tw.longPrefix(v)
	default:
		if !a.IsNull() {
			tw.opaque(a)
		}
	}
}

func (tw *tableWriter) icc(v aii.Type3ICC) {
	op := v.Operator
	tw.field(8, "  operator ID", fmt.Sprintf("%v: country %s, carrier %s", op, op.Country(), op.Carrier()))
	tw.circuit(v.Prefix, v.ACID, true)
	tw.draft(v, "draft-chen-pwe3-mpls-tp-aii-icc", opaqueTypes[3])
}

func (tw *tableWriter) type2(v aii.Type2, length int) {
	tw.field(4, "  Global ID", fmt.Sprint(v.GlobalID))
	tw.circuit(v.Prefix, v.ACID, length == 12)
	if length != 12 {
		tw.note(fmt.Sprintf("IANA's form without an AC ID; read as %v", v))
	}
}

func (tw *tableWriter) circuit(prefix, acID uint32, hasACID bool) {
	tw.field(4, "  prefix", aii.Type1{ID: prefix}.String())
	if hasACID {
		tw.field(4, "  AC ID", fmt.Sprint(acID))
	}
}

func (tw *tableWriter) prefixHeader(globalID uint32, bits int) {
	tw.field(1, "  flags", "ignored")
	tw.field(4, "  Global ID", fmt.Sprint(globalID))
	tw.field(1, "  prefix length", fmt.Sprint(bits))
}

func (tw *tableWriter) shortPrefix(v aii.ShortPrefix, length int) {
	tw.prefixHeader(v.GlobalID, int(v.PrefixLen))
	tw.circuit(v.Prefix, v.ACID, length == 14)
	if id, ok := v.PWID(); ok {
		tw.note(fmt.Sprintf("stands for FEC 128's PW ID %d", id))
	}
	tw.draft(v, "draft-metz-aii-aggregate", "Type 1")
}

func (tw *tableWriter) longPrefix(v aii.LongPrefix) {
	tw.prefixHeader(v.GlobalID, int(v.PrefixLen))
	tw.field(len(v.Prefix), "  prefix", fmt.Sprintf("the first %d bits count", v.PrefixLen))
	tw.draft(v, "draft-metz-aii-aggregate", "Type 2")
}

// draft notes that a format comes from an expired draft, and that IANA gave its type code to owner.
func (tw *tableWriter) draft(view fmt.Stringer, draft, owner string) {
	tw.note(fmt.Sprintf("read as %v", view))
	tw.note(fmt.Sprintf("only an expired draft (%s); IANA gave this type to %s", draft, owner))
}

// opaque prints an AII that is in none of the five formats. For each format with the same type code,
// it explains why the AII is not in that format.
func (tw *tableWriter) opaque(a aii.AII) {
	tw.field(len(a.Value()), "  value", "kept as it is")
	if name, ok := opaqueTypes[a.Type()]; ok {
		tw.note(fmt.Sprintf("IANA's type %d is %s, which is kept opaque", a.Type(), name))
	}
	var reasons []error
	switch a.Type() {
	case 1:
		reasons = []error{errorOf(a.Type1()), errorOf(a.ShortPrefix())}
	case 2:
		reasons = []error{errorOf(a.Type2()), errorOf(a.LongPrefix())}
	case 3:
		reasons = []error{errorOf(a.Type3ICC())}
	}
	for _, err := range reasons {
		e := value.Locate(err, 0)
		tw.note("no view: " + e.Field + ": " + e.Detail)
	}
}

func errorOf[V comparable](_ V, err error) error { return err }

func (tw *tableWriter) agi(g aii.AGI) {
	n := len(g.Value())
	header := fmt.Sprintf("type %d, length %d", g.Type(), n)
	meaning := g.String()
	if g.IsNull() {
		header += ": null"
	}
	if _, ok := g.Community(); ok {
		meaning += ", an L2VPN Identifier"
	}
	tw.field(2, "AGI", header)
	tw.field(n, "  value", meaning)
}
