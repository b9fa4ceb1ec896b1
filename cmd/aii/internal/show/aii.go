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

func (s *sheet) aii(role string, a aii.AII) {
	n := len(a.Value())
	s.field(2, role, fmt.Sprintf("type %d, length %d: %v", a.Type(), n, a.Kind()))
	// Each conversion fails only for another kind.
	switch a.Kind() {
	case aii.KindType1:
		v, _ := a.Type1()
		s.field(4, "  ID", fmt.Sprintf("%v (%d)", v, v.ID))
	case aii.KindType2:
		v, _ := a.Type2()
		s.type2(v, n)
	case aii.KindType3ICC:
		v, _ := a.Type3ICC()
		s.icc(v)
	case aii.KindShortPrefix:
		v, _ := a.ShortPrefix()
		s.shortPrefix(v, n)
	case aii.KindLongPrefix:
		v, _ := a.LongPrefix()
		s.longPrefix(v)
	default:
		if !a.IsNull() {
			s.opaque(a)
		}
	}
}

func (s *sheet) icc(v aii.Type3ICC) {
	op := v.Operator
	s.field(8, "  operator ID", fmt.Sprintf("%v: country %s, carrier %s", op, op.Country(), op.Carrier()))
	s.circuit(v.Prefix, v.ACID, true)
	s.draft(v, "draft-chen-pwe3-mpls-tp-aii-icc", opaqueTypes[3])
}

func (s *sheet) type2(v aii.Type2, length int) {
	s.field(4, "  Global ID", fmt.Sprint(v.GlobalID))
	s.circuit(v.Prefix, v.ACID, length == 12)
	if length != 12 {
		s.note(fmt.Sprintf("IANA's form without an AC ID; read as %v", v))
	}
}

func (s *sheet) circuit(prefix, acID uint32, hasACID bool) {
	s.field(4, "  prefix", aii.Type1{ID: prefix}.String())
	if hasACID {
		s.field(4, "  AC ID", fmt.Sprint(acID))
	}
}

func (s *sheet) prefixHead(globalID uint32, bits int) {
	s.field(1, "  flags", "ignored")
	s.field(4, "  Global ID", fmt.Sprint(globalID))
	s.field(1, "  prefix length", fmt.Sprint(bits))
}

func (s *sheet) shortPrefix(v aii.ShortPrefix, length int) {
	s.prefixHead(v.GlobalID, int(v.PrefixLen))
	s.circuit(v.Prefix, v.ACID, length == 14)
	if id, ok := v.PWID(); ok {
		s.note(fmt.Sprintf("stands for FEC 128's PW ID %d", id))
	}
	s.draft(v, "draft-metz-aii-aggregate", "Type 1")
}

func (s *sheet) longPrefix(v aii.LongPrefix) {
	s.prefixHead(v.GlobalID, int(v.PrefixLen))
	s.field(len(v.Prefix), "  prefix", fmt.Sprintf("the first %d bits count", v.PrefixLen))
	s.draft(v, "draft-metz-aii-aggregate", "Type 2")
}

func (s *sheet) draft(view fmt.Stringer, draft, owner string) {
	s.note(fmt.Sprintf("read as %v", view))
	s.note(fmt.Sprintf("only an expired draft (%s); IANA gave this type to %s", draft, owner))
}

// opaque says why a has no view, for each format that has its type code.
func (s *sheet) opaque(a aii.AII) {
	s.field(len(a.Value()), "  value", "kept as it is")
	if name, ok := opaqueTypes[a.Type()]; ok {
		s.note(fmt.Sprintf("IANA's type %d is %s, which is kept opaque", a.Type(), name))
	}
	var reasons []error
	switch a.Type() {
	case 1:
		reasons = []error{failure(a.Type1()), failure(a.ShortPrefix())}
	case 2:
		reasons = []error{failure(a.Type2()), failure(a.LongPrefix())}
	case 3:
		reasons = []error{failure(a.Type3ICC())}
	}
	for _, err := range reasons {
		e := value.Locate(err, 0)
		s.note("no view: " + e.Field + ": " + e.Detail)
	}
}

func failure[V comparable](_ V, err error) error { return err }

func (s *sheet) agi(g aii.AGI) {
	n := len(g.Value())
	head := fmt.Sprintf("type %d, length %d", g.Type(), n)
	meaning := g.String()
	if g.IsNull() {
		head += ": null"
	}
	if _, ok := g.Community(); ok {
		meaning += ", an L2VPN Identifier"
	}
	s.field(2, "AGI", head)
	s.field(n, "  value", meaning)
}
