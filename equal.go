package aii

import "bytes"

// go-cmp panics on hidden fields, net/netip's too, unless it finds an Equal method first.

// Equal is ==, for packages such as go-cmp.
func (a AII) Equal(b AII) bool { return a == b }

// Equal is ==, for packages such as go-cmp.
func (g AGI) Equal(h AGI) bool { return g == h }

// Equal is ==, for packages such as go-cmp.
func (p Aggregate) Equal(q Aggregate) bool { return p == q }

// Equal is ==, for packages such as go-cmp.
func (e Endpoint) Equal(f Endpoint) bool { return e == f }

// Equal is ==, for packages such as go-cmp.
func (p InterfaceParams) Equal(q InterfaceParams) bool { return p == q }

// Equal is ==, for packages such as go-cmp.
func (f FEC) Equal(g FEC) bool { return f == g }

// Equal is ==, for packages such as go-cmp.
func (h Hop) Equal(i Hop) bool { return h == i }

// Equal is ==, for packages such as go-cmp.
func (p PingFEC) Equal(q PingFEC) bool { return p == q }

// Equal reports whether all fields are equal, for packages such as go-cmp.
func (p SwitchingPoint) Equal(q SwitchingPoint) bool {
	return p.PWID == q.PWID && p.Description == q.Description && p.Local == q.Local && p.Remote == q.Remote &&
		p.AGI == q.AGI && p.SAII == q.SAII && p.TAII == q.TAII && p.Address == q.Address && bytes.Equal(p.Other, q.Other)
}
