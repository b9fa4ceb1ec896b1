package show

import (
	"fmt"

	"github.com/aii/aii"
)

func (s *sheet) mspwNLRI(n aii.MSPWNLRI, size int) {
	end := s.at + size
	if n.Aggregate.Bits() == 0 {
		s.field(1, "MS-PW NLRI", "length 0: the default route")
		return
	}
	s.field(1, "MS-PW NLRI", fmt.Sprintf("length %d bits", s.peek()))
	s.field(len(n.RD), "  RD", n.RD.String())
	// A decoded NLRI's aggregate is always of Type 2.
	first, _ := n.Aggregate.AII()
	t, _ := first.Type2()
	s.field(4, "  Global ID", fmt.Sprint(t.GlobalID))
	s.field(min(end-s.at, 4), "  prefix", fmt.Sprintf("%v/%d", t.Addr(), min(n.Aggregate.Bits()-32, 32)))
	s.field(end-s.at, "  AC ID", fmt.Sprint(t.ACID))
}

func (s *sheet) adNLRI(n aii.ADNLRI, legacy bool) {
	if legacy {
		s.field(1, "A-D NLRI", "length 96 bits, as Cisco IOS sends it")
	} else {
		s.field(2, "A-D NLRI", "length 12")
	}
	s.field(len(n.RD), "  RD", n.RD.String())
	s.field(4, "  PE", n.PE.String())
}
