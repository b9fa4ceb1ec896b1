package capture

import (
	"cmp"
	"maps"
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
	unfinished map[flow]unfinished // by sender and receiver
}

type unfinished struct {
	Payload
	next uint32 // the sequence number that goes on with it
}

// Add reads b, which is called frame, if it is a packet of LDP, BGP or LSP ping.
// If it is not, isOther reports whether it is beyond doubt some other packet.
func (d *Dumps) Add(frame int, b []byte) (isOurs, isOther bool) {
	for _, link := range guesses {
		p, err := unwrap(link, b)
		// Without IP, too little is left to tell a ping from other octets.
		if err == nil && (p.Src.IsValid() || len(p.data) >= 32 && be.Uint16(p.data) == 1) {
			p.Frame = frame
			d.add(&p, b[:p.at+len(p.data)])
			return true, false
		}
		isOther = isOther || err == errOtherIP
	}
	return false, isOther
}

func (d *Dumps) add(p *packet, b []byte) {
	f, at := flow{p.Src, p.Dst}, p.at
	if u, ok := d.unfinished[f]; ok && len(p.data) > 0 {
		if delete(d.unfinished, f); u.next == p.seq {
			b, at = slices.Concat(u.Octets[u.At:], p.data), 0
		} else {
			d.Sink.Payload(u.Payload)
		}
	}
	end, size := at, noPDU
	for p.protocol != Ping && !p.isCut() && end < len(b) {
		if size = pduSize(p.protocol, b[end:]); size <= notYet || size > len(b)-end {
			break
		}
		end += size
	}
	if end == len(b) || size == noPDU {
		p.emit(d.Sink, b, at)
		return
	}
	if end > at {
		p.emit(d.Sink, b[:end], at)
	}
	if d.unfinished == nil || len(d.unfinished) == maxUnfinished {
		d.Close()
	}
	d.unfinished[f] = unfinished{Payload{Origin: p.Origin, Protocol: p.protocol, Octets: slices.Clone(b), At: end}, p.seq + uint32(len(p.data))}
}

// Close passes on the PDUs that are still unfinished. They are not marked as cut,
// so it is for their reader to report where they end.
func (d *Dumps) Close() {
	for _, u := range slices.SortedFunc(maps.Values(d.unfinished), func(a, b unfinished) int { return cmp.Compare(a.Frame, b.Frame) }) {
		d.Sink.Payload(u.Payload)
	}
	d.unfinished = map[flow]unfinished{}
}
