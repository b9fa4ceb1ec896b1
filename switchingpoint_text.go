package aii

import (
	"bytes"
	"encoding/json"
	"strconv"
	"unicode/utf8"
)

// String returns text that is safe to log, such as
// `description="spe1" local=192.0.2.9 address=64500:192.0.2.9:0`.
func (p SwitchingPoint) String() string { return string(p.appendText(make([]byte, 0, lineRoom))) }

func (p *SwitchingPoint) appendText(b []byte) []byte {
	start := len(b)
	if p.PWID != 0 {
		b = appendNumber(b, " pw-id=", p.PWID)
	}
	if p.Description != "" {
		b = strconv.AppendQuoteToASCII(append(b, " description="...), p.Description)
	}
	if p.Local.IsValid() {
		b = appendIPText(append(b, " local="...), p.Local)
	}
	if p.Remote.IsValid() {
		b = appendIPText(append(b, " remote="...), p.Remote)
	}
	if !p.ends().isZero() {
		b = p.ends().appendText(b)
	}
	if p.Address != (Type2{}) {
		b = p.Address.appendText(append(b, " address="...))
	}
	if len(p.Other) > 0 {
		b = appendHex(append(b, " other="...), p.Other)
	}
	return append(b[:start], bytes.TrimPrefix(b[start:], []byte(" "))...)
}

// pointFields is a SwitchingPoint without its methods.
type pointFields SwitchingPoint

type pointJSON struct {
	pointFields
	Octets []byte `json:"description_octets,omitempty"`
}

// MarshalJSON writes the fields. A description that is not UTF-8, which a JSON
// string would change, goes under the key "description_octets" in base64.
func (p SwitchingPoint) MarshalJSON() ([]byte, error) {
	v := pointJSON{pointFields: pointFields(p)}
	if !utf8.ValidString(p.Description) {
		v.Description, v.Octets = "", []byte(p.Description)
	}
	return json.Marshal(v)
}

// UnmarshalJSON reads what MarshalJSON writes.
func (p *SwitchingPoint) UnmarshalJSON(b []byte) error {
	if string(b) == "null" {
		return nil
	}
	var v pointJSON
	if err := json.Unmarshal(b, &v); err != nil {
		return &Error{ErrSyntax, pointName, noOffset, strconv.Quote(err.Error())}
	}
	v.Description += string(v.Octets)
	*p = SwitchingPoint(v.pointFields)
	return nil
}
