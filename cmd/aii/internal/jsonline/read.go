package jsonline

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/text"
	"github.com/aii/aii/cmd/aii/internal/value"
)

type object = map[string]json.RawMessage

type envelope struct {
	Type string `json:"type"`
	context
}

// required lists, for each format, the keys that have no default.
var required = map[*value.Format][]string{
	value.FEC129:        {"pw_type", "saii", "taii"},
	value.FEC128:        {"pw_type", "pw_id"},
	value.TypedWildcard: {"fec_type", "pw_type"},
	value.AII:           {"aii"},
	value.AGI:           {"agi"},
	value.MSPWNLRI:      {"rd", "aggregate"},
	value.ADNLRI:        {"rd", "pe"},
	value.PingFEC:       {"remote", "fec"},
	value.StaticPW:      {"source", "target"},
}

// Octets returns the encoding of the value in a line that a Writer wrote. The line must not be empty.
// A Notification without a FEC has no value, so Octets returns its whole PDU.
func Octets(line string) ([]byte, error) {
	members, err := readObject(line)
	if err != nil {
		return nil, err
	}
	var env envelope
	for _, key := range slices.Sorted(maps.Keys(members)) {
		if isEnvelope := setMember(&env, key, json.RawMessage("null")) == nil; isEnvelope {
			if err := setMember(&env, key, members[key]); err != nil {
				return nil, badMember(key, err)
			}
			delete(members, key)
		}
	}
	f, err := value.Named(env.Type)
	switch {
	case env.Legacy && f != value.ADNLRI:
		return nil, errors.New(`"legacy" is only for an ad-nlri`)
	case env.Type == value.Wildcard.Name && len(members) == 0:
		return aii.WildcardFEC().MarshalBinary()
	case env.Type == notification && len(members) == 0:
		return env.notificationPDU()
	case env.Type == notification:
		return nil, badMember(slices.Sorted(maps.Keys(members))[0], errUnknownKey)
	case err != nil:
		return nil, fmt.Errorf(`"type": %w`, err)
	case f.New == nil:
		return nil, errors.New(`"type": encode writes elements, not PDUs`)
	}
	v, err := fromJSON(f, members)
	if err != nil {
		return nil, err
	}
	return env.marshal(v)
}

// marshal encodes v. It also handles the two forms that the library's MarshalBinary does not write:
// the legacy auto-discovery NLRI, and the deprecated FEC 128 ping sub-TLV.
func (c *context) marshal(v value.Wire) ([]byte, error) {
	if n, ok := v.(*aii.ADNLRI); ok && c.Legacy {
		return n.AppendLegacy(nil), nil
	}
	if p, ok := v.(*aii.PingFEC); ok && !p.Sender.IsValid() && p.Remote.Is4() && p.FEC.Type() == aii.FECPWid {
		// Sub-TLV 9 is sub-TLV 10 without the sender.
		b, err := aii.PingFEC{Sender: p.Remote, Remote: p.Remote, FEC: p.FEC}.MarshalBinary()
		if err == nil {
			b = append([]byte{0, 9, 0, 10}, b[8:]...)
		}
		return b, err
	}
	return v.MarshalBinary()
}

var errUnknownKey = errors.New("unknown key")

// fromJSON builds a value of the format f. It refuses a missing or unknown key, because either would
// silently leave a field zero.
func fromJSON(f *value.Format, members object) (value.Wire, error) {
	v := f.New()
	isText := f == value.AII || f == value.AGI
	for _, key := range slices.Sorted(maps.Keys(members)) {
		var err error
		switch {
		case isText && key == f.Name:
			err = json.Unmarshal(members[key], v)
		case isText:
			err = errUnknownKey
		default:
			err = setMember(v, key, members[key])
		}
		if err != nil {
			return nil, badMember(key, err)
		}
	}
	wildcard := string(members["group_wildcard"]) == "true"
	for _, key := range required[f] {
		if members[key] == nil && (!wildcard || key == "pw_type") {
			return nil, fmt.Errorf("type %s needs the key %q", f.Name, key)
		}
	}
	return v, nil
}

// setMember sets the field that has this key, in the struct that into points to.
func setMember[P any](into P, key string, value json.RawMessage) error {
	one, _ := json.Marshal(object{key: value})
	strict := json.NewDecoder(bytes.NewReader(one))
	strict.DisallowUnknownFields()
	return strict.Decode(into)
}

func badMember(key string, err error) error { return fmt.Errorf("%s: %.300s", text.Quote(key), err) }

// readObject splits a JSON object into its members. Unlike json.Unmarshal, it refuses a key that is
// repeated or null, because a value would be lost.
func readObject(line string) (object, error) {
	if line[0] != '{' {
		return nil, fmt.Errorf(`expected a JSON object from "aii decode --json", but found %s`, text.Quote(line))
	}
	if err := json.Unmarshal([]byte(line), new(object)); err != nil {
		return nil, fmt.Errorf("not one whole JSON object: %w", err)
	}
	members, in := object{}, json.NewDecoder(strings.NewReader(line))
	for in.Token(); in.More(); { // the text is valid, so nothing here can fail
		token, _ := in.Token()
		key := strings.ToLower(fmt.Sprint(token))
		var value json.RawMessage
		in.Decode(&value)
		if members[key] != nil || string(value) == "null" {
			return nil, fmt.Errorf("the key %s is repeated or null", text.Quote(key))
		}
		members[key] = value
	}
	return members, nil
}
