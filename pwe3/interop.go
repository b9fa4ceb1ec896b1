package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/binding"
)

// This file has the allowances for peers that depart from RFC 8077. Two more are part of a state machine:
//
//   - FRR 8.4.4 and freeRtr both answer our Wrong C-bit withdraw with a Release, which
//     RFC 8077 7.2 does not provide for. That is why binding.CBitReadvertised exists.
//   - freeRtr's Releases have no label. binding.Local takes such a one as the answer to its oldest withdraw.

// wrongCBitTimeout is how many ticks the peer has for the mapping that should follow its Wrong C-bit withdraw.
const wrongCBitTimeout = 2

// releaseIfOverdue answers a Wrong C-bit withdraw that no mapping has followed. RFC 8077 7.2 wants
// no answer, but FRR 8.4.4 sends its next mapping only once it has a Release.
func (p *PE) releaseIfOverdue(s *segment) {
	if s.remote.IsOverdue(p.now) {
		p.release(s, aii.StatusSuccess)
	}
}

// repeatReleaseAfterCBit sends an extra plain Release, if the peer may take the first for the answer
// to its Wrong C-bit withdraw. A peer that runs this package does, to allow for FRR and freeRtr.
func (p *PE) repeatReleaseAfterCBit(s *segment, code aii.Status) {
	if code == aii.StatusSuccess && s.remote.State() == binding.Reestablished {
		p.sendRelease(s, code)
	}
}

// mayAnswerOtherWithdraw reports whether the Release m may answer a withdraw that the segment which it names is not
// waiting for. freeRtr's Releases have no label. It also answers the withdraw of a FEC 129 with the Release of
// a FEC 128, whose PW ID is the AGI's last four octets. So any earlier withdraw in the session could be the cause.
func (at *session) mayAnswerOtherWithdraw(m *aii.Message) bool {
	return !hasLabel(m) && at.hasSentWithdraw
}

// eitherDirection is the order in which to look up the FEC 129 of a Label Request, its abort or a MAC withdraw.
// RFC 6723 4 has the sender's own SAII first, and freeRtr answers only that for a Type 2. But RFC 5036 3.5.8
// names the FEC whose mapping is wanted, which has the two the other way round, so the PE accepts both.
var eitherDirection = [...]direction{theirs, ours}
