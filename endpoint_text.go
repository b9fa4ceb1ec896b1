package aii

import (
	"bytes"
	"encoding/json"
)

func (e Endpoint) appendText(b []byte) []byte {
	b = e.AGI().appendText(append(b, "agi="...))
	return e.AII().appendText(append(b, " aii="...))
}

// String returns text such as "agi=65000:100 aii=192.0.2.1".
func (e Endpoint) String() string { return string(e.appendText(make([]byte, 0, lineRoom))) }

// AppendText appends the text of String to b. It never fails.
func (e Endpoint) AppendText(b []byte) ([]byte, error) { return e.appendText(b), nil }

// UnmarshalText reads the text of String, and normalises as [NewEndpoint] does.
func (e *Endpoint) UnmarshalText(b []byte) error {
	s := scanner[[]byte]{in: trimSpace(b)} // two identifiers may pass maxText
	s.expectWord("AGI", "agi=")
	g := s.agiWord()
	s.key("AII", "aii=")
	v, err := finish(&s, "endpoint", NewEndpoint(g, s.aiiWord()))
	return store(e, v, err)
}

// UnmarshalJSON reads a string as UnmarshalText does. It reads {}, which the
// first release wrote for every Endpoint, as the zero value.
func (e *Endpoint) UnmarshalJSON(b []byte) error {
	var text string
	switch bare := bytes.Join(bytes.Fields(b), nil); {
	case string(bare) == "null":
		return nil
	case string(bare) == "{}":
		*e = Endpoint{}
		return nil
	case json.Unmarshal(b, &text) != nil:
		return &Error{ErrSyntax, "endpoint", noOffset, "expected a JSON string but found " + quote(b)}
	}
	return e.UnmarshalText([]byte(text))
}
