package main

import (
	"fmt"

	"github.com/aii/aii"
)

// message is an LDP message, with its pseudowire FEC elements.
type message struct {
	frame
	context
	tlvs     []frame
	elements []item
}

// context is what a message says beside its elements. Its keys join theirs in JSON.
type context struct {
	Message   string               `json:"message,omitempty"`
	MessageID *uint32              `json:"message_id,omitempty"`
	Sender    string               `json:"ldp_id,omitempty"`
	Label     *uint32              `json:"label,omitempty"`
	Params    *aii.InterfaceParams `json:"interface_params,omitempty"`
	GroupID   *uint32              `json:"pw_group_id,omitempty"`
	PWStatus  *uint32              `json:"pw_status,omitempty"`
	Status    *uint32              `json:"status,omitempty"`
}

// read fills m from b, which ends where m does.
func (m *message) read(b []byte) error {
	for at := m.body() + msgIDSize; at < len(b); {
		tlv, err := readFrame(b, at, 0, "TLV", "message")
		if err == nil && tlv.tlvType() == tlvFEC {
			err = m.readElements(b[:tlv.end], tlv.body())
		}
		if err != nil {
			return err
		}
		m.tlvs, at = append(m.tlvs, tlv), tlv.end
	}
	if len(m.elements) == 0 {
		return nil
	}
	for _, tlv := range m.tlvs {
		if err := m.readContext(tlv, b[tlv.body():tlv.end]); err != nil {
			return err
		}
	}
	return nil
}

func (m *message) readElements(b []byte, at int) error {
	if at == len(b) {
		return malformed("FEC TLV", at-frameHeader, "it has no element")
	}
	for at < len(b) {
		if f := pseudowireFEC(b[at:]); f != nil {
			it, err := f.decodeAt(b, at)
			if err != nil {
				return err
			}
			m.elements, at = append(m.elements, it), at+it.size
		} else if at += otherElementSize(b[at:]); at > len(b) {
			return malformed("FEC TLV", len(b), "it ends inside an element")
		}
	}
	return nil
}

// otherElementSize returns the size of an element that is not about pseudowires.
// One of an unknown type has no length to follow, so it takes all of b.
func otherElementSize(b []byte) int {
	const wildcard, prefix = 0x01, 0x02 // RFC 5036 3.4.1
	var head [4]byte
	copy(head[:], b)
	switch head[0] {
	case wildcard:
		return 1
	case prefix:
		return 4 + (int(head[3])+7)/8
	case aii.FECTypedWildcard:
		return 3 + int(head[2])
	}
	return len(b)
}

// numberTLVs are the TLVs whose first four octets are a number that is shown.
var numberTLVs = map[uint16]struct {
	name   string
	length int
	mask   uint32
	in     func(*context) **uint32
}{
	tlvLabel:     {"label", 4, 1<<20 - 1, func(c *context) **uint32 { return &c.Label }},
	tlvPWGroupID: {"PW group ID", 4, 1<<32 - 1, func(c *context) **uint32 { return &c.GroupID }},
	tlvPWStatus:  {"PW status", 4, 1<<32 - 1, func(c *context) **uint32 { return &c.PWStatus }},
	tlvStatus:    {"status", 10, 1<<30 - 1, func(c *context) **uint32 { return &c.Status }},
}

func (c *context) readContext(tlv frame, value []byte) error {
	const twice = "the message already has one"
	if tlv.tlvType() == tlvParams {
		if c.Params != nil {
			return malformed("interface parameters TLV", tlv.at, twice)
		}
		c.Params = new(aii.InterfaceParams)
		if err := c.Params.UnmarshalBinary(value); err != nil {
			return locate(err, tlv.body())
		}
	}
	switch t, ok := numberTLVs[tlv.tlvType()]; {
	case !ok:
	case len(value) != t.length:
		return malformed(t.name+" TLV", tlv.at, fmt.Sprintf("its length is %d, not %d", len(value), t.length))
	case *t.in(c) != nil:
		return malformed(t.name+" TLV", tlv.at, twice)
	default:
		n := be.Uint32(value) & t.mask
		*t.in(c) = &n
	}
	return nil
}
