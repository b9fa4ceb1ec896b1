package aii_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
)

func TestCodesReadJSONNumbers(t *testing.T) {
	t.Run("PWType", readsJSONNumbers[aii.PWType](0x7fff))
	t.Run("MessageType", readsJSONNumbers[aii.MessageType](0xffff))
	t.Run("PWStatus", readsJSONNumbers[aii.PWStatus](0xffffffff))
}

func readsJSONNumbers[V ~uint16 | ~uint32, P interface {
	*V
	json.Unmarshaler
}](limit uint64) func(*testing.T) {
	const prior = 9
	return func(t *testing.T) {
		for document, want := range map[string]V{
			`0`: 0, `5`: 5, " 5\n": 5, `"5"`: 5, `"\u0035"`: 5, `"0x15"`: 0x15, `null`: prior, fmt.Sprint(limit): V(limit),
		} {
			v := V(prior)
			check.NoError(t, P(&v).UnmarshalJSON([]byte(document)))
			check.Equal(t, "the value of "+document, v, want)
		}
		for _, document := range []string{
			fmt.Sprint(limit + 1), `-1`, `5.5`, `5e1`, `05`, `0x5`, `true`, `{}`, `[5]`, `""`, `"null"`, `"5`, ``,
		} {
			v := V(prior)
			check.Error(t, P(&v).UnmarshalJSON([]byte(document)), aii.ErrSyntax)
			check.Equal(t, "the receiver after "+document, v, prior)
		}
		// encoding/json reads a map's keys with UnmarshalJSON too.
		check.JSON(t, map[V]int{5: 1, 0x1234: 2})
	}
}
