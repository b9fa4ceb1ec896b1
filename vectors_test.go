package aii_test

import (
	"encoding/hex"
	"testing"
)

func TestWireVectors(t *testing.T) {
	for _, row := range rows(t, "wire.tsv") {
		t.Run(row[0]+" "+row[2], func(t *testing.T) {
			text, octets, err := wireTypes[row[0]].unmarshal(t, unhex(row[1]))
			noError(t, err)
			equal(t, "String", text, row[2])
			equal(t, "MarshalBinary", hex.EncodeToString(octets), row[1])
		})
	}
}

func TestRejectVectors(t *testing.T) {
	for _, row := range rows(t, "reject.tsv") {
		t.Run(row[0]+" "+row[1], func(t *testing.T) {
			_, _, err := wireTypes[row[0]].unmarshal(t, unhex(row[1]))
			wantError(t, err, sentinels[row[2]])
		})
	}
}

func TestTextVectors(t *testing.T) {
	for _, row := range rows(t, "text.tsv") {
		t.Run(row[0]+" "+row[1], func(t *testing.T) {
			text, err := textTypes[row[0]].read(t, row[1])
			if sentinel, refused := sentinels[row[2]]; refused {
				wantError(t, err, sentinel)
				return
			}
			noError(t, err)
			equal(t, "String", text, row[2])
		})
	}
}
