package pwe3

import (
	"fmt"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/internal/ldp"
)

// maxWildcardFlush limits the size of the one TLV that is copied from a wildcard to each pseudowire.
const maxWildcardFlush = 64

// onMACWithdraw relays a MAC withdraw for a switched pseudowire. The daemon handles the others.
func (p *PE) onMACWithdraw(from *session, m *aii.Message) {
	if !fit.NamesOne(&m.FEC) {
		p.onWildcardMACWithdraw(from, m)
		return
	}
	if s := p.findInUse(from, &m.FEC); s != nil && s.isSwitched() {
		p.relayMACs(s, m.FEC, m.MACs, forwardable(m.Other))
	}
}

func (p *PE) onWildcardMACWithdraw(from *session, m *aii.Message) {
	var flush []aii.TLV
	if i := slices.IndexFunc(m.Other, func(t aii.TLV) bool { return t.Type == ldp.MACFlushTLV }); i >= 0 {
		flush = m.Other[i : i+1]
	}
	wildcard, _ := m.FEC.TypedWildcard()
	for s := range from.segments.All() {
		if !s.isSwitched() || !s.remote.IsUsable() || !wildcard.Matches(aii.FECGeneralized, s.remote.PWType()) {
			continue
		}
		if flush != nil && len(flush[0].Value) > maxWildcardFlush {
			const format = "a wildcard's MAC flush parameters have over %d octets, so it is not relayed"
			p.receiveErr = invalid("Address Withdraw", fmt.Sprintf(format, maxWildcardFlush))
			return
		}
		p.relayMACs(s, p.fecOf(&s.name, s.remote.Element(), theirs), nil, flush)
	}
}

// relayMACs passes a MAC withdraw on, and splits a list that came in a larger PDU than we send. TLVs that
// take over half a PDU go only with the first part, so that the output is not much larger than the input.
func (p *PE) relayMACs(from *segment, f aii.FEC, macs [][6]byte, other []aii.TLV) {
	m := aii.Message{Type: aii.AddressWithdraw, FEC: f, HasMACs: true, Other: other}
	for {
		m.MACs = nil
		room := p.roomLeft(&m)
		n := min(len(macs), room/6)
		if room < 0 || n == 0 && len(macs) > 0 { // An empty list would flush all addresses.
			p.receiveErr = invalid("Address Withdraw", "its TLVs would not fit a PDU, so it is not relayed")
			return
		}
		m.MACs, macs = macs[:n], macs[n:]
		p.send(from.relay.other.session, &m, nil)
		if len(macs) == 0 {
			return
		}
		if room < maxPDU/2 {
			m.Other = nil
		}
	}
}
