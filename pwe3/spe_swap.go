package pwe3

import (
	"net/netip"

	"github.com/aii/aii"
)

// Swap is the forwarding entry for one direction of a switched pseudowire. From and To give the
// direction of the Label Mapping, so packets go the opposite way: a packet that arrives from To with
// the label In is sent to From with the label Out. A swap is removed with the value that installed it.
type Swap struct {
	FEC      aii.FEC    // the FEC of the mapping
	From, To netip.Addr // the peer that sent the mapping, and the peer that it was relayed to
	In, Out  uint32     // the label advertised to To, and the label received from From
}

// installSwap makes the data plane swap our label on s for the label that the other side has received.
func (p *PE) installSwap(s *segment) {
	if out := s.relay.other.remote.Label(); s.relay.swapOut != out {
		p.removeSwap(s)
		s.relay.swapIn, s.relay.swapOut = s.local.Label(), out
		p.queueSwap(s, true)
	}
}

// removeSwap removes the swap for our label on s, if there is one.
func (p *PE) removeSwap(s *segment) {
	if s.isSwitched() && s.relay.swapOut != 0 {
		p.queueSwap(s, false)
		s.relay.swapIn, s.relay.swapOut = 0, 0
	}
}

func (p *PE) queueSwap(s *segment, isInstalled bool) {
	p.swaps.Push(swapChange{
		swap: Swap{
			FEC:  p.fecOf(&s.name, s.local.Element(), ours),
			From: s.relay.other.session.addr,
			To:   s.session.addr,
			In:   s.relay.swapIn,
			Out:  s.relay.swapOut,
		},
		isInstalled: isInstalled,
	})
}
