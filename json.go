package aii

import (
	"bytes"
	"encoding"
	"encoding/json"

	"github.com/aii/aii/internal/scan"
)

// unmarshalStringOrNumber passes the contents of a JSON string, or the digits of a
// JSON number, to dst. Tools that convert YAML to JSON turn an unquoted 5 into a
// number, which encoding/json does not give to UnmarshalText. A JSON null leaves
// dst unchanged, as encoding/json does.
func unmarshalStringOrNumber(dst encoding.TextUnmarshaler, field string, b []byte) error {
	b = bytes.TrimSpace(b)
	if string(b) == "null" {
		return nil
	}
	if len(b) > 0 && scan.IsDigit(b[0]) && json.Valid(b) {
		return dst.UnmarshalText(b)
	}
	var s string
	if json.Unmarshal(b, &s) != nil {
		detail := "expected a JSON string or an unsigned number but found " + scan.Quote(b)
		return &Error{Err: ErrSyntax, Field: field, Offset: noOffset, Detail: detail}
	}
	return dst.UnmarshalText([]byte(s))
}
