package pwe3_test

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3"
)

// update holds the fields that a BGP daemon has extracted from an UPDATE for AFI 25, SAFI 65.
type update struct {
	reach, unreach []byte // the NLRIs of MP_REACH_NLRI and MP_UNREACH_NLRI
	nextHop        netip.Addr
	communities    [][8]byte // the extended communities
}

// vpls is one VPLS instance, which discovers its other PEs through BGP (RFC 6074 3.2).
type vpls struct {
	pe     *pwe3.PE
	id     aii.AGI
	target [8]byte // the route target that the instance imports
	self   aii.Type1
	params aii.InterfaceParams

	// routes maps each imported route to its next hop. A withdrawal carries no communities, so only
	// this map shows whether the withdrawn route belonged to this instance.
	routes map[aii.ADNLRI]netip.Addr
	// lsrIDs maps a next hop to its LSR ID. The daemon sends targeted hellos to the next hop, and the
	// replies carry the LSR ID, which becomes the pseudowire's Peer.
	lsrIDs map[netip.Addr]netip.Addr
	set    []pwe3.Pseudowire
}

// nlris decodes every NLRI before any is used, because one bad NLRI makes the whole UPDATE malformed.
func nlris(encoded []byte) (all []aii.ADNLRI, _ error) {
	for route, err := range aii.Routes[aii.ADNLRI](encoded, false) {
		switch {
		case errors.Is(err, aii.ErrKind): // Skip RFC 4761's routes, which share the address family.
		case err != nil:
			return nil, err
		default:
			all = append(all, route.NLRI)
		}
	}
	return all, nil
}

func (v *vpls) imports(u update) bool {
	hasID := slices.ContainsFunc(u.communities, func(c [8]byte) bool {
		id, err := aii.AGIFromCommunity(c)
		return err == nil && id == v.id
	})
	return hasID && slices.Contains(u.communities, v.target)
}

func (v *vpls) onUpdate(u update) error {
	reach, reachErr := nlris(u.reach)
	unreach, unreachErr := nlris(u.unreach)
	if err := errors.Join(reachErr, unreachErr); err != nil {
		return err
	}
	for _, nlri := range slices.Concat(unreach, reach) { // A route replaces an earlier one with the same NLRI.
		delete(v.routes, nlri)
	}
	for _, nlri := range reach {
		if v.imports(u) && nlri.PE != v.self { // A route reflector sends our own route back.
			v.routes[nlri] = u.nextHop
		}
	}
	return v.signal()
}

func (v *vpls) onHello(from, lsrID netip.Addr) error {
	v.lsrIDs[from] = lsrID
	return v.signal()
}

// wanted returns one pseudowire for each other PE, even if that PE is announced under several RDs.
func (v *vpls) wanted() (all []pwe3.Pseudowire) {
	inOrder := func(a, b aii.ADNLRI) int {
		return cmp.Or(cmp.Compare(a.PE.ID, b.PE.ID), bytes.Compare(a.RD[:], b.RD[:]))
	}
	isTaken := map[aii.Type1]bool{}
	for _, nlri := range slices.SortedFunc(maps.Keys(v.routes), inOrder) {
		peer, isKnown := v.lsrIDs[v.routes[nlri]]
		if !isKnown || isTaken[nlri.PE] {
			continue
		}
		isTaken[nlri.PE] = true
		fec := aii.GIDFEC{ControlWord: true, PWType: aii.PWTypeEthernet, AGI: v.id, SAII: v.self.AII(), TAII: nlri.PE.AII()}
		all = append(all, pwe3.Pseudowire{Peer: peer, FEC: fec.FEC(), Params: v.params})
	}
	return all
}

func (v *vpls) signal() error {
	wanted := v.wanted()
	for _, w := range v.set {
		if !slices.Contains(wanted, w) {
			v.pe.Remove(w.Peer, w.FEC) // A daemon first removes w from its data plane.
		}
	}
	v.set = slices.DeleteFunc(v.set, func(w pwe3.Pseudowire) bool { return !slices.Contains(wanted, w) })
	for _, w := range wanted {
		if slices.Contains(v.set, w) { // Setting w again would reset its Status.
			continue
		}
		if err := v.pe.Set(w); err != nil {
			return err
		}
		v.set = append(v.set, w)
	}
	return nil
}

// A VPLS learns of another PE from BGP, and signals a pseudowire to it.
func Example_autoDiscovery() {
	v := &vpls{
		pe:     pwe3.New(pwe3.Config{Send: printer()}),
		id:     aii.MustParseAGI("65000:100"),
		target: [8]byte{0, 0x02, 0xfd, 0xe8, 0, 0, 0, 7},
		self:   aii.Type1{ID: 0xc0000201},
		routes: map[aii.ADNLRI]netip.Addr{},
		lsrIDs: map[netip.Addr]netip.Addr{},
	}
	v.params, _ = v.params.WithMTU(1500) // Set needs an MTU, and BGP does not carry one.

	const (
		rfc4761  = "00110000fde800000003000100010008000101"
		ourOwn   = "000c0000fde800000001c0000201"
		first    = "000c0000fde800000001c0000202" // RD 65000:1, PE 192.0.2.2
		secondRD = "000c0000fde800000002c0000202"
		otherPE  = "000c0000fde800000001c0000203"
	)
	octets := func(text string) []byte {
		b, _ := hex.DecodeString(text)
		return b
	}
	communities := [][8]byte{v.target, {0, 0x0a, 0xfd, 0xe8, 0, 0, 0, 100}}
	nextHop, lsrID := netip.MustParseAddr("198.51.100.2"), netip.MustParseAddr("203.0.113.2")

	logError(v.onUpdate(update{reach: octets(ourOwn), nextHop: v.self.Addr(), communities: communities}))
	logError(v.onUpdate(update{reach: octets(rfc4761 + first + secondRD), nextHop: nextHop, communities: communities}))
	fmt.Println("routes:", len(v.routes))
	logError(v.onHello(nextHop, lsrID))
	v.pe.SessionUp(lsrID)

	standby := v.set[0]
	standby.Status = aii.PWStandby
	logError(v.pe.Set(standby))
	fmt.Println("another PE is announced")
	logError(v.onUpdate(update{reach: octets(otherPE), nextHop: netip.MustParseAddr("198.51.100.3"), communities: communities}))
	state, _ := v.pe.State(standby.Peer, standby.FEC)
	fmt.Println("our status:", state.Status)

	fmt.Println("one RD is withdrawn")
	logError(v.onUpdate(update{unreach: octets(first)}))
	fmt.Println("and the other")
	logError(v.onUpdate(update{unreach: octets(secondRD)}))
	// Output:
	// routes: 2
	// to 203.0.113.2 Label Mapping 1: fec129 ethernet cw agi=65000:100 saii=192.0.2.1 taii=192.0.2.2 label=16 mtu=1500 pw-status=forwarding
	// another PE is announced
	// our status: standby
	// one RD is withdrawn
	// and the other
	// to 203.0.113.2 Label Withdraw 2: fec129 ethernet cw agi=65000:100 saii=192.0.2.1 taii=192.0.2.2 label=16
}
