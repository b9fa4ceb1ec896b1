package main

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/aii/aii"
)

// A line of JSON is one flat object: "type", the library's keys for the value,
// then the context. An AII or AGI, which is a string, is under its type's name.

type object = map[string]json.RawMessage

// envelope has the keys that are not the value's.
type envelope struct {
	Type   string `json:"type"`
	Legacy bool   `json:"legacy"`
	context
}

func isText(v wire) bool {
	_, ok := v.(encoding.TextMarshaler)
	return ok
}

func writeJSON(w io.Writer, it item, c context) {
	// Whatever a decoder accepts has a text, so marshalling cannot fail.
	value, _ := json.Marshal(it.value)
	members := []string{fmt.Sprintf(`"type":%q`, it.format.name)}
	if isText(it.value) {
		members = append(members, fmt.Sprintf("%q:%s", it.format.name, value))
	} else {
		members = append(members, string(value[1:len(value)-1]))
	}
	if it.isLegacy() {
		members = append(members, `"legacy":true`)
	}
	if c != (context{}) {
		more, _ := json.Marshal(c)
		members = append(members, string(more[1:len(more)-1]))
	}
	fmt.Fprintf(w, "{%s}\n", strings.Join(members, ","))
}

// encodeJSON returns the octets of the value in a line that writeJSON wrote.
func encodeJSON(text string) ([]byte, error) {
	members, err := readObject(text)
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
	f, err := formatNamed(env.Type)
	if err != nil {
		return nil, fmt.Errorf(`"type": %w`, err)
	}
	if f == ldpPDU {
		return nil, errors.New(`"type": encode writes elements, not PDUs`)
	}
	v, err := f.fromJSON(members)
	if err != nil {
		return nil, err
	}
	if !env.Legacy {
		return v.MarshalBinary()
	}
	if n, ok := v.(*aii.ADNLRI); ok {
		return n.AppendLegacy(nil), nil
	}
	return nil, errors.New(`"legacy" is only for an ad-nlri`)
}

// fromJSON refuses a missing or unknown key, which would silently leave a field zero.
func (f *format) fromJSON(members object) (wire, error) {
	v := f.new()
	for _, key := range slices.Sorted(maps.Keys(members)) {
		var err error
		if isText(v) && key == f.name {
			err = json.Unmarshal(members[key], v)
		} else if isText(v) {
			err = errors.New("unknown key")
		} else {
			err = setMember(v, key, members[key])
		}
		if err != nil {
			return nil, badMember(key, err)
		}
	}
	wildcard := string(members["group_wildcard"]) == "true"
	for _, key := range f.required {
		if members[key] == nil && (!wildcard || key == "pw_type") {
			return nil, fmt.Errorf("type %s needs the key %q", f.name, key)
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

func badMember(key string, err error) error { return fmt.Errorf("%s: %.300s", quote(key), err) }

// readObject splits an object. Unlike json.Unmarshal, it refuses a key that is
// repeated or null, where a value would be lost.
func readObject(text string) (object, error) {
	if text[0] != '{' {
		return nil, fmt.Errorf(`expected a JSON object from "aii decode --json", but found %s`, quote(text))
	}
	if err := json.Unmarshal([]byte(text), new(object)); err != nil {
		return nil, fmt.Errorf("not one whole JSON object: %w", err)
	}
	members, in := object{}, json.NewDecoder(strings.NewReader(text))
	for in.Token(); in.More(); { // the text is valid, so nothing here can fail
		token, _ := in.Token()
		key := strings.ToLower(fmt.Sprint(token))
		var value json.RawMessage
		if in.Decode(&value); members[key] != nil || string(value) == "null" {
			return nil, fmt.Errorf("the key %s is repeated or null", quote(key))
		}
		members[key] = value
	}
	return members, nil
}
