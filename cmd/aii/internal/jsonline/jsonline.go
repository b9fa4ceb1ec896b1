// Package jsonline writes values as lines of JSON, and converts such lines back into octets.
//
// Each line is one flat object. It has the key "type", then the library's keys for the value, and then
// the keys of the context in which the value was found. An AII or AGI is a string, so it appears under
// the name of its type. A message produces one line for each of its elements, routes or ping FECs.
package jsonline

import (
	"strings"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// notification is the type of a line for a Notification that has no FEC.
const notification = "notification"

// context holds the keys that describe where a value was found. Each key is written only if it
// applies.
type context struct {
	Legacy bool `json:"legacy,omitzero"`

	origin

	Message   string  `json:"message,omitzero"`
	MessageID *uint32 `json:"message_id,omitzero"`
	Sender    string  `json:"ldp_id,omitzero"`
	Note      string  `json:"note,omitzero"`
	details

	Label    *uint32              `json:"label,omitzero"`
	Params   *aii.InterfaceParams `json:"interface_params,omitempty"`
	GroupID  *uint32              `json:"pw_group_id,omitzero"`
	PWStatus *uint32              `json:"pw_status,omitzero"`
	Status   *uint32              `json:"status,omitzero"`
}

type origin struct {
	File  string `json:"file,omitzero"`
	Frame int    `json:"frame,omitzero"`
	Time  string `json:"time,omitzero"`
	Src   string `json:"src,omitzero"`
	Dst   string `json:"dst,omitzero"`
}

// details holds the keys that few messages have.
type details struct {
	RequestID         *uint32              `json:"request_id,omitzero"`
	PWStatusBits      []string             `json:"pw_status_bits,omitzero"`
	StatusName        string               `json:"status_name,omitzero"`
	Fatal             *bool                `json:"fatal,omitzero"`
	Forward           bool                 `json:"forward,omitzero"`
	StatusMessageID   uint32               `json:"status_message_id,omitzero"`
	StatusMessageType aii.MessageType      `json:"status_message,omitzero"`
	MACs              []string             `json:"macs,omitzero"`
	FlushesFromSender bool                 `json:"flush_from_sender,omitzero"`
	ExplicitRoute     []aii.Hop            `json:"explicit_route,omitzero"`
	SwitchingPoints   []aii.SwitchingPoint `json:"switching_points,omitzero"`
	Other             []aii.TLV            `json:"other_tlvs,omitzero"`

	PathID    *uint32 `json:"path_id,omitzero"`
	Withdrawn bool    `json:"withdrawn,omitzero"`
	NextHop   string  `json:"next_hop,omitzero"`
	L2VPNID   string  `json:"l2vpn_id,omitzero"` // separated by commas, if there are several

	Sequence       *uint32 `json:"sequence,omitzero"`
	ReturnCode     *uint8  `json:"return_code,omitzero"`
	ReturnCodeName string  `json:"return_code_name,omitzero"`
}

type optional interface {
	uint32 | uint8 | bool | aii.InterfaceParams
}

// pointerIf returns v if isPresent is true, and otherwise nil, which omits the key.
func pointerIf[V optional](isPresent bool, v *V) *V {
	if !isPresent {
		return nil
	}
	return v
}

func originOf(o value.Origin) (c origin) {
	c.File, c.Frame = o.File, o.Frame
	if !o.Time.IsZero() {
		c.Time = string(o.AppendTime(make([]byte, 0, 40)))
	}
	if o.Src.IsValid() {
		c.Src, c.Dst = o.Src.String(), o.Dst.String()
	}
	return c
}

func (c *context) setLDP(m *value.LDP) {
	c.Message = m.Type.String()
	c.MessageID = &m.ID
	c.Sender = m.Sender
	c.Label = pointerIf(m.HasLabel, &m.Label)
	c.RequestID = pointerIf(m.HasRequestID, &m.RequestID)
	c.GroupID = pointerIf(m.HasGroupID, &m.GroupID)
	c.Params = pointerIf(m.HasParams, &m.Params)
	c.PWStatus = pointerIf(m.HasPWStatus, (*uint32)(&m.PWStatus))
	if m.PWStatus != 0 {
		c.PWStatusBits = strings.Split(m.PWStatus.String(), ",")
	}
	if m.HasStatus {
		s := &m.Status
		c.Status = (*uint32)(&s.Code)
		c.StatusName = s.Code.String()
		c.Fatal = &s.Fatal
		c.Forward = s.Forward
		c.StatusMessageID, c.StatusMessageType = s.MessageID, s.MessageType
	}
	if m.HasMACs {
		c.MACs, c.FlushesFromSender = []string{}, m.FlushesFromSender()
	}
	for _, mac := range m.MACs {
		c.MACs = append(c.MACs, value.MAC(mac))
	}
	c.ExplicitRoute = m.ExplicitRoute
	c.SwitchingPoints = m.SwitchingPoints
	c.Other = m.Other
}

func (c *context) setEcho(e *value.Echo) {
	c.Message, c.Sequence = e.Name(), &e.Sequence
	if e.IsReply {
		c.ReturnCode, c.ReturnCodeName = &e.ReturnCode, e.Result()
	}
}

func (c *context) setUpdate(u *value.Update) {
	c.Message = "UPDATE"
	if u.NextHop.IsValid() {
		c.NextHop = u.NextHop.String()
	}
	var ids []string
	for _, id := range u.L2VPNIDs {
		ids = append(ids, id.String())
	}
	c.L2VPNID = strings.Join(ids, ",")
}
