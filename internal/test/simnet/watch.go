package simnet

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3"
)

// watch follows one PE's messages in the slow and obvious way, to hold it to the rules.
type watch struct {
	node         *Node
	ours, theirs map[key]aii.Message // the mappings that stand, with their latest status
	stale        map[key]aii.Message // theirs, from before a restart
	labels       map[uint32]*use     // those that the PE has taken
	mayRequest   map[key]bool        // by either direction of the FEC; without a peer, it holds for all
	countsAs     map[key]aii.PWType  // for theirs of the wildcard PW type, that of the pseudowire that came up on it
}

// use is what a label has been advertised for.
type use struct {
	key     key
	ids     []uint32 // of its mappings and withdraws
	mayFree bool     // the peer has released or refused it since its last mapping
	isHad   bool     // by a peer that is restarting
}

func newWatch(node *Node) *watch {
	return &watch{
		node:       node,
		ours:       map[key]aii.Message{},
		theirs:     map[key]aii.Message{},
		stale:      map[key]aii.Message{},
		labels:     map[uint32]*use{},
		mayRequest: map[key]bool{},
		countsAs:   map[key]aii.PWType{},
	}
}

// names is Covers, but has a FEC 128 of the wildcard PW type stand for the type that it counts as.
func (w *watch) names(m aii.Message, k key, mapping aii.Message) bool {
	pwid, ok := mapping.FEC.PWid()
	isGoodNews := m.Type == aii.Notification && m.PWStatus == 0
	if named, is128 := m.FEC.PWid(); ok && is128 && isGoodNews && named.PWType == aii.PWTypeWildcard {
		named.PWType = pwid.PWType // the PE may take it for the pseudowire with that PW ID
		m.FEC = named.FEC()
	}
	if !ok || pwid.PWType != aii.PWTypeWildcard {
		return m.Covers(mapping)
	}
	if m.FEC.PWType() == aii.PWTypeWildcard || m.FEC == aii.WildcardFEC() {
		return m.Covers(mapping)
	}
	t, isKnown := w.countsAs[k]
	if !isKnown { // give the PE the benefit of the doubt: only good news applies
		t = m.FEC.PWType()
		if !isGoodNews {
			return false
		}
	}
	pwid.PWType = t
	mapping.FEC = pwid.FEC()
	return m.Covers(mapping)
}

func (w *watch) drop(mappings map[key]aii.Message, peer netip.Addr, m *aii.Message) {
	maps.DeleteFunc(mappings, func(k key, mapping aii.Message) bool { return k.peer == peer && w.names(*m, k, mapping) })
}

func (w *watch) setStatus(mappings map[key]aii.Message, peer netip.Addr, m *aii.Message) {
	for k, mapping := range mappings {
		if k.peer == peer && m.Status.Code == aii.StatusPWStatus && w.names(*m, k, mapping) {
			mapping.PWStatus = m.PWStatus
			mapping.Status = m.Status // which marks it as notified
			mappings[k] = mapping
		}
	}
}

// store takes a mapping. A repeat has a say in the status only if the first had one too (RFC 8077 6.3.3).
func store(mappings map[key]aii.Message, k key, m aii.Message) {
	m.Status = aii.StatusTLV{}
	if first, ok := mappings[k]; ok && first.Label == m.Label {
		if !first.HasPWStatus || !m.HasPWStatus {
			m.PWStatus = first.PWStatus
		}
		m.HasPWStatus, m.Status = first.HasPWStatus, first.Status
	}
	mappings[k] = m
}

func (w *watch) sent(to netip.Addr, m *aii.Message, size int) {
	if err := m.Check(); err != nil || 10+size > 4096 || m.Status.Fatal {
		w.node.fatalf("%v, of %d octets, is not legal: %v", m, size, err)
	}
	switch m.Type {
	case aii.LabelMapping:
		store(w.ours, keyOf(to, m.FEC), *m)
		w.advertised(keyOf(to, m.FEC), m)
	case aii.LabelWithdraw:
		if !m.HasLabel || w.labels[m.Label] == nil || w.labels[m.Label].key != keyOf(to, m.FEC) {
			w.node.fatalf("%v is not for a label that it gave %v", m, to)
		}
		w.labels[m.Label].ids = append(w.labels[m.Label].ids, m.ID)
		w.drop(w.ours, to, m)
	case aii.LabelRelease:
		w.drop(w.theirs, to, m)
		w.allowRequest(to, m.FEC)
	case aii.LabelRequest:
		w.requested(to, m)
	case aii.Notification:
		w.setStatus(w.ours, to, m)
	}
}

func (w *watch) allowRequest(peer netip.Addr, f aii.FEC) {
	w.mayRequest[keyOf(peer, f)], w.mayRequest[keyOf(peer, f.Reverse())] = true, true
}

// requested checks that the PE asks only for a FEC that it has released to that peer in this
// session, unless it renegotiates, relays a request, or has a MaxForeign that it may have reached.
func (w *watch) requested(to netip.Addr, m *aii.Message) {
	isExempt := w.node.config.MaxForeign != 0 || w.node.net.HasLiars || w.mayRequest[keyOf(netip.Addr{}, m.FEC)]
	if !isExempt && !w.mayRequest[keyOf(to, m.FEC)] {
		w.node.fatalf("%v goes to %v, to which no such mapping was released", m, to)
	}
}

func (w *watch) advertised(k key, m *aii.Message) {
	u := w.labels[m.Label]
	if u == nil || u.ids != nil && u.key != k {
		w.node.fatalf("%v has a label that is not free for it", m)
	}
	u.key, u.ids, u.mayFree = k, append(u.ids, m.ID), false
	held := 0
	for _, other := range w.labels {
		if other.key == k {
			held++
		}
	}
	if held > 3 {
		w.node.fatalf("%v holds %d labels", m.FEC, held)
	}
}

// knownTLVs are those of RFC 5036, 4762, 6073, 7361 and 8077 for these messages.
var knownTLVs = []uint16{
	0x0100, 0x0101, 0x0103, 0x0104, 0x0200, 0x0300, 0x0301, 0x0302, 0x0303, 0x0600,
	0x0404, 0x096d, 0x0406, 0x096a, 0x096b, 0x096c,
}

// stopsMessage is true of a TLV for which the whole message is ignored (RFC 5036 3.3).
func stopsMessage(t aii.TLV) bool { return !t.U && !slices.Contains(knownTLVs, t.Type) }

func (w *watch) received(from netip.Addr, m *aii.Message) {
	if slices.ContainsFunc(m.Other, stopsMessage) {
		return
	}
	switch m.Type {
	case aii.LabelMapping:
		if m.Check() == nil {
			store(w.theirs, keyOf(from, m.FEC), *m)
			delete(w.countsAs, keyOf(from, m.FEC))
		}
	case aii.LabelRequest:
		if w.node.Switches() {
			w.allowRequest(netip.Addr{}, m.FEC)
		}
	case aii.LabelWithdraw:
		// Giving up the control word leaves the stale mapping in use, even one with the same label.
		k := keyOf(from, m.FEC)
		isPending := w.theirs[k].FEC.ControlWord() && !w.stale[k].FEC.ControlWord()
		w.drop(w.theirs, from, m)
		if !isPending || !fit.IsWrongCBit(m.Status.Code) {
			w.drop(w.stale, from, m)
		}
	case aii.Notification:
		if m.Check() == nil {
			w.setStatus(w.theirs, from, m)
			w.setStatus(w.stale, from, m)
		}
	}
	for label, u := range w.labels {
		mapping := aii.Message{FEC: u.key.fec, Label: label}
		isWildcard := !m.Withdraw().Covers(*m) // which the group or the PW type in a key cannot show
		isReleased := m.Type == aii.LabelRelease && (isWildcard || m.Covers(mapping))
		isRefused := m.Type == aii.Notification && slices.Contains(u.ids, m.Status.MessageID)
		if u.key.peer == from && (isReleased || isRefused) {
			u.mayFree = true
		}
	}
}

var withdrawOfAll = aii.Message{Type: aii.LabelWithdraw, FEC: aii.WildcardFEC()}

func (w *watch) sessionDown(peer netip.Addr) {
	w.drop(w.ours, peer, &withdrawOfAll)
	w.drop(w.theirs, peer, &withdrawOfAll)
	w.dropStale(peer)
	for _, u := range w.labels {
		u.mayFree = u.mayFree || u.key.peer == peer
	}
}

func (w *watch) sessionRestarting(peer netip.Addr) {
	for k, m := range w.theirs {
		// One that has yet to give up the control word has left the stale one in use.
		old, hasOld := w.stale[k]
		isPending := hasOld && !old.FEC.ControlWord() && m.FEC.ControlWord() && w.node.sendsUnder(peer, old.Label)
		if k.peer == peer && !isPending {
			w.stale[k] = m
		}
	}
	w.drop(w.theirs, peer, &withdrawOfAll)
	for _, u := range w.labels {
		u.isHad = u.isHad || u.key.peer == peer
	}
}

// sessionUp has each mapping of ours that is to stand sent again.
func (w *watch) sessionUp(peer netip.Addr) {
	w.drop(w.ours, peer, &withdrawOfAll)
	maps.DeleteFunc(w.mayRequest, func(k key, _ bool) bool { return k.peer == peer })
}

func (w *watch) dropStale(peer netip.Addr) {
	w.drop(w.stale, peer, &withdrawOfAll)
	for label, u := range w.labels {
		if u.key.peer == peer && u.isHad {
			u.isHad, u.mayFree = false, u.mayFree || w.ours[u.key].Label != label
		}
	}
}

// theirsFor returns the peer's mappings that go with a FEC of ours. A FEC 128 has two
// if the peer has sent both its own PW type and the wildcard type.
func (w *watch) theirsFor(peer netip.Addr, f aii.FEC, isStale bool) (mappings []aii.Message) {
	fecs := []aii.FEC{f.Reverse()}
	if pwid, is128 := f.PWid(); is128 {
		pwid.PWType = aii.PWTypeWildcard
		fecs = append(fecs, pwid.FEC())
	}
	from := w.theirs
	if isStale {
		from = w.stale
	}
	for _, fec := range fecs {
		if m, ok := from[keyOf(peer, fec)]; ok {
			mappings = append(mappings, m)
		}
	}
	return mappings
}

// checkUp holds a state that is up to the messages that have come and gone.
func (w *watch) checkUp(s *pwe3.State) {
	ours, isSent := w.ours[keyOf(s.Via, s.FEC)]
	const stops = 0x3f // the five faults, and standby
	ourMTU, _ := ours.InterfaceParams().MTU()
	link := w.node.links[s.Via]
	if !link.IsUp { // the peer hears of a change in its next session
		ours.PWStatus = 0
	}
	isOursSound := isSent && link.Tunnel == 0 && ours.Label == s.Label && w.labels[s.Label] != nil &&
		ours.FEC.ControlWord() == s.ControlWord && (s.Status|ours.PWStatus)&stops == 0
	fits := func(theirs aii.Message) bool {
		theirMTU, _ := theirs.InterfaceParams().MTU()
		theirType := theirs.FEC.PWType()
		labelStands := theirs.Label == s.RemoteLabel && s.RemoteLabel >= 16
		termsAgree := (ourMTU == theirMTU || s.IgnoreMTU) && (theirType == ours.FEC.PWType() || theirType == aii.PWTypeWildcard)
		isStopped := theirs.PWStatus&stops != 0 && (!s.NoStatusTLV || theirs.Status.Code == aii.StatusPWStatus)
		return labelStands && termsAgree && theirs.FEC.ControlWord() == s.ControlWord && !isStopped
	}
	received := w.theirsFor(s.Via, s.FEC, s.Stale)
	i := slices.IndexFunc(received, fits)
	if !isOursSound || i < 0 {
		w.node.fatalf("%v is %v, but it has sent %v and received %v", s.FEC, s, ours, received)
	}
	w.countsAs[keyOf(s.Via, received[i].FEC)] = s.FEC.PWType()
}

func (w *watch) checkSwap(s *pwe3.Swap) {
	in, out := w.ours[keyOf(s.To, s.FEC)], w.theirs[keyOf(s.From, s.FEC)]
	isOutSound := out.Label == s.Out || w.stale[keyOf(s.From, s.FEC)].Label == s.Out
	if in.Label != s.In || !isOutSound || w.labels[s.In] == nil {
		w.node.fatalf("%v is installed, but it has sent %v and received %v", s, in, out)
	}
}
