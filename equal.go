package aii

// go-cmp panics on a type with hidden fields unless it has an Equal method.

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
