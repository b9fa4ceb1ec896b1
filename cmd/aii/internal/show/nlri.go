package show

import (
	"fmt"

	"github.com/aii/aii"
)

func (tw *tableWriter) mspwNLRI(n aii.MSPWNLRI, size int) {
	end := tw.at + size
	if n.Aggregate.Bits() == 0 {
		tw.field(1, "MS-PW NLRI", "length 0: the default route")
		return
	}
	tw.field(1, "MS-PW NLRI", fmt.Sprintf("length %d bits", tw.peek()))
	tw.field(len(n.RD), "  RD", n.RD.String())
	// A decoded NLRI's aggregate is always of Type 2.
	first, _ := n.Aggregate.AII()
	t, _ := first.Type2()
	tw.field(4, "  Global ID", fmt.Sprint(t.GlobalID))
	tw.field(min(end-tw.at, 4), "  prefix", fmt.Sprintf("%v/%d", t.Addr(), min(n.Aggregate.Bits()-32, 32)))
	tw.field(end-tw.at, "  AC ID", fmt.Sprint(t.ACID))
}

func (tw *tableWriter) adNLRI(n aii.ADNLRI, legacy bool) {
	if legacy {
		tw.field(1, "A-D NLRI", "length 96 bits, as Cisco IOS sends it")
	} else {
		tw.field(2, "A-D NLRI", "length 12")
	}
	tw.field(len(n.RD), "  RD", n.RD.String())
	tw.field(4, "  PE", n.PE.String())
}
