package properties_test

import (
	"encoding/hex"
	"testing"

	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/contract"
)

func TestWireVectors(t *testing.T) {
	for _, row := range check.Rows(t, "wire.tsv") {
		t.Run(row[0]+" "+row[2], func(t *testing.T) {
			text, octets, err := contract.WireTypes[row[0]].Unmarshal(t, check.Unhex(row[1]))
			check.NoError(t, err)
			check.Equal(t, "String", text, row[2])
			check.Equal(t, "MarshalBinary", hex.EncodeToString(octets), row[1])
		})
	}
}

func TestRejectVectors(t *testing.T) {
	for _, row := range check.Rows(t, "reject.tsv") {
		t.Run(row[0]+" "+row[1], func(t *testing.T) {
			_, _, err := contract.WireTypes[row[0]].Unmarshal(t, check.Unhex(row[1]))
			check.Error(t, err, check.Sentinels[row[2]])
		})
	}
}

func TestTextVectors(t *testing.T) {
	for _, row := range check.Rows(t, "text.tsv") {
		t.Run(row[0]+" "+row[1], func(t *testing.T) {
			text, err := contract.TextTypes[row[0]].Read(t, row[1])
			if sentinel, refused := check.Sentinels[row[2]]; refused {
				check.Error(t, err, sentinel)
				return
			}
			check.NoError(t, err)
			check.Equal(t, "String", text, row[2])
		})
	}
}
