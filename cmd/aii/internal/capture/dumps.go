package capture

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
)

// A dump does not say its link type, so each is tried. Raw IP and MPLS are also
// what "tcpdump -X" leaves of the others.
var guesses = []linkType{linkEthernet, linkRaw, linkMPLS, linkCooked, linkCooked2, linkNull, linkPPP, linkFrameRelay}

const maxUnfinished = 256

// Dumps reads packets that come as hex. They are often picked by hand, so it
// neither reorders them nor drops resends. It does join a PDU that goes on in the
// very next segment. Its zero value with a Sink is ready.
type Dumps struct {
	Sink       Sink
	unfinished map[direction]unfinished
	file       *file
}

type direction struct {
	src, dst netip.AddrPort
	path     Path
}

type unfinished struct {
	Payload
	next uint32 // the sequence number that goes on with it
}

// Add reads b, which is called frame, if it is a packet of LDP, BGP or LSP ping.
// If it is not, isOther reports whether it is beyond doubt some other packet.
func (d *Dumps) Add(frame int, b []byte) (isOurs, isOther bool) {
	if d.unfinished == nil {
		d.unfinished, d.file = map[direction]unfinished{}, newFile(d.Sink, 0)
	}
	for _, link := range guesses {
		p, err := unwrap(link, b, 0)
		if err == nil && p.protocol == Hello {
			isOther = isOther || !p.isCut()
			continue
		}
		// Without IP, too little is left to tell a ping from other octets.
		if err == nil && (p.Src.IsValid() || len(p.data) >= 32 && be.Uint16(p.data) == 1) {
			p.Frame, p.file = frame, d.file
			d.add(&p, b[:p.at+len(p.data)])
			return true, false
		}
		if _, isUnread := err.(unread); isUnread && (link == linkEthernet || link == linkRaw) {
			d.file.unread.count(err)
			return false, true
		}
		isOther = isOther || err == errOtherIP
	}
	return false, isOther
}

func (d *Dumps) add(p *packet, b []byte) {
	key, at := direction{src: p.Src, dst: p.Dst, path: p.path}, p.at
	if u, ok := d.unfinished[key]; ok && len(p.data) > 0 {
		delete(d.unfinished, key)
		if u.next == p.seq {
			b, at = slices.Concat(u.Octets[u.At:], p.data), 0
		} else {
			d.Sink.Payload(u.Payload)
		}
	}
	end, size := at, noPDU
	for p.protocol != Ping && !p.isCut() && end < len(b) {
		size = pduSize(p.protocol, b[end:])
		if size <= notYet || size > len(b)-end {
			break
		}
		end += size
	}
	if end == len(b) || size == noPDU {
		p.emit(b, at)
		return
	}
	if end > at {
		p.emit(b[:end], at)
	}
	if len(d.unfinished) == maxUnfinished {
		d.flush()
	}
	d.unfinished[key] = unfinished{
		Payload: Payload{Origin: p.Origin, Protocol: p.protocol, Octets: slices.Clone(b), At: end},
		next:    p.seq + uint32(len(p.data)),
	}
}

// Close passes on the PDUs that are still unfinished. They are not marked as cut,
// so it is for their reader to report where they end.
func (d *Dumps) Close() {
	d.flush()
	if d.file != nil {
		d.file.unread.report(d.Sink)
	}
}

func (d *Dumps) flush() {
	byFrame := func(a, b unfinished) int { return cmp.Compare(a.Frame, b.Frame) }
	for _, u := range slices.SortedFunc(maps.Values(d.unfinished), byFrame) {
		d.Sink.Payload(u.Payload)
	}
	clear(d.unfinished)
}
