package value

import (
	"fmt"
	"net/netip"
	"strings"

	"github.com/aii/aii"
)

// The sizes of headers.
const (
	BGPHeaderSize = markerSize + 3
	PathIDSize    = 4
	markerSize    = 16
)

const (
	bgpOpen   = 1
	bgpUpdate = 2
	afiL2VPN  = 25

	attrReach       = 14
	attrUnreach     = 15
	attrCommunities = 16
)

var marker = strings.Repeat("\xff", markerSize)

// Update holds the attributes of a BGP UPDATE that are shown with its pseudowire routes.
type Update struct {
	NextHop  netip.Addr
	L2VPNIDs []aii.AGI
}

// familyOf returns the NLRI format for the AFI and SAFI at the start of b, or nil if they are not
// those of a pseudowire route.
func familyOf(b []byte) *Format {
	if len(b) < 3 || be.Uint16(b) != afiL2VPN {
		return nil
	}
	return map[byte]*Format{6: MSPWNLRI, 65: ADNLRI}[b[2]]
}

// BGP reads BGP messages from Octets[at] on.
func (r *Reader) BGP(at int, s *Session) {
	for b := r.Octets; at < len(b); {
		if len(b)-at < BGPHeaderSize {
			r.truncated("BGP message", at, "its header runs past the end of the input")
			return
		}
		end := at + int(be.Uint16(b[at+markerSize:]))
		switch {
		case string(b[at:at+markerSize]) != marker:
			r.malformed("BGP message", at, "it does not start with 16 octets of 0xff")
			return
		case end < at+BGPHeaderSize:
			r.malformed("BGP message", at, fmt.Sprintf("its length is %d, but it takes at least 19", end-at))
			return
		case end > len(b):
			detail := fmt.Sprintf("its length is %d, but only %d remain of the input", end-at, len(b)-at)
			r.truncated("BGP message", at, detail)
			return
		case b[at+BGPHeaderSize-1] == bgpOpen:
			s.readOpen(b[at+BGPHeaderSize : end])
		case b[at+BGPHeaderSize-1] == bgpUpdate:
			r.update(&Record{Octets: b[:end], At: at, End: end, Update: new(Update)}, s)
		}
		at = end
	}
}

// valueEnd returns the end of the value that follows a length field of size octets at b[at]. The
// result is past the end of b if the length field or the value is incomplete.
func valueEnd(b []byte, at, size int) int {
	switch {
	case at+size > len(b):
		return at + size
	case size == 1:
		return at + 1 + int(b[at])
	}
	return at + 2 + int(be.Uint16(b[at:]))
}

func (r *Reader) update(u *Record, s *Session) {
	at := valueEnd(u.Octets, u.At+BGPHeaderSize, 2) // skips the withdrawn IPv4 routes
	end := valueEnd(u.Octets, at, 2)
	if end > len(u.Octets) {
		r.malformed("UPDATE", u.At, "its withdrawn routes and path attributes run past its end")
		return
	}
	const extendedLength = 0x10
	b := u.Octets[:end]
	for at += 2; at < len(b); at = end {
		size := 1 + int(b[at]&extendedLength)/extendedLength
		end = valueEnd(b, at+2, size)
		if end > len(b) {
			r.malformed("path attribute", at, "it runs past the end of the attributes")
			break
		}
		r.attribute(u, s, b[at+1], b[:end], at+2+size)
	}
	if len(u.Items) > 0 || u.Note != "" {
		r.Record(u)
	}
}

// attribute reads the path attribute of type typ, whose value is b[at:].
func (r *Reader) attribute(u *Record, s *Session, typ byte, b []byte, at int) {
	switch f := familyOf(b[at:]); {
	case typ == attrCommunities:
		for ; at+8 <= len(b); at += 8 {
			if id, err := aii.AGIFromCommunity([8]byte(b[at:])); err == nil {
				u.Update.L2VPNIDs = append(u.Update.L2VPNIDs, id)
			}
		}
	case f == nil:
	case typ == attrUnreach && at+3 == len(b):
		u.Note = "End-of-RIB for " + f.Name
	case typ == attrUnreach:
		r.routes(u, f, b, at+3, s.hasPathIDs(f), true)
	case typ == attrReach:
		end := valueEnd(b, at+3, 1)
		if end >= len(b) { // a reserved octet follows
			r.malformed("next hop", at+3, "it runs past the end of its attribute")
			return
		}
		u.Update.NextHop, _ = netip.AddrFromSlice(b[at+4 : min(end, at+4+16)]) // a link-local address may follow
		r.routes(u, f, b, end+1, s.hasPathIDs(f), false)
	}
}

// routes reads the NLRIs in b[at:]. It applies the same rules as aii.Routes.
func (r *Reader) routes(u *Record, f *Format, b []byte, at int, addPath, withdrawn bool) {
	const hint = "; if the session has ADD-PATH, use --add-path"
	for hasDefault := false; at < len(b); {
		it, err := f.routeAt(b, at, addPath)
		isDefault := err == nil && !addPath && f == MSPWNLRI && it.Size == 1
		switch {
		// The zero octets of an unexpected path ID would decode as repeated default routes.
		case isDefault && (hasDefault || at+PathIDSize < len(b) && b[at+1] == 0):
			r.malformed("MS-PW NLRI", at, "the default route is repeated"+hint)
			return
		case err == nil:
			it.Withdrawn = withdrawn
			u.Items = append(u.Items, it)
		case err.Err == aii.ErrKind:
			u.Note = "passed over: " + err.Field + " " + err.Detail
		default:
			if !addPath {
				err.Detail += hint
			}
			r.Fault(err)
			return
		}
		at, hasDefault = it.At+it.Size, hasDefault || isDefault
	}
}
