package aii

// Endpoint is an attachment identifier (RFC 8077 6.2.1): an AGI and an AII,
// normalised so that == matches what the standards treat alike. The zero
// value has both null.
type Endpoint struct {
	agi AGI
	aii AII
}

// NewEndpoint returns the endpoint of g and a. It turns every null AGI or AII
// into the zero value, and an AII of a known kind into its view's encoding.
func NewEndpoint(g AGI, a AII) Endpoint { return Endpoint{g.normal(), a.normal()} }

func (g AGI) normal() AGI {
	if g.IsNull() {
		return AGI{}
	}
	return g
}

func (a AII) normal() AII {
	if a.IsNull() {
		return AII{}
	}
	return a.canonical()
}

// AGI returns the normalised AGI.
func (e Endpoint) AGI() AGI { return e.agi }

// AII returns the normalised AII.
func (e Endpoint) AII() AII { return e.aii }

// Source returns the endpoint of the AGI and the SAII.
func (f GIDFEC) Source() Endpoint { return NewEndpoint(f.AGI, f.SAII) }

// Target returns the endpoint of the AGI and the TAII.
func (f GIDFEC) Target() Endpoint { return NewEndpoint(f.AGI, f.TAII) }

// Forwarders maps a PE's local endpoints to whatever serves them.
type Forwarders[V any] map[Endpoint]V

// Resolve returns the forwarder of f's target. If there is none, or f is a group
// wildcard, the error is [ErrUnknownTAI]: answer with a Label Release that
// echoes f (RFC 8077 6.2.3), unless the target has this PE's own prefix, when
// RFC 7267 4.1 has the mapping kept.
func (m Forwarders[V]) Resolve(f GIDFEC) (v V, err error) {
	if f.GroupWildcard {
		return v, &Error{ErrUnknownTAI, "TAII", noOffset, "a group wildcard has none"}
	}
	v, ok := m[f.Target()]
	if !ok {
		return v, &Error{ErrUnknownTAI, "TAII", noOffset, "no forwarder has " + Endpoint{f.AGI, f.TAII}.String()}
	}
	return v, nil
}
