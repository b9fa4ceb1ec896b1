package gen

import (
	"github.com/aii/aii/internal/test/ref"
	"pgregory.net/rapid"
)

func ModelOf(kind *rapid.Generator[byte]) *rapid.Generator[ref.Model] {
	return rapid.Custom(func(t *rapid.T) ref.Model {
		// rapid favours small numbers; the complement favours the edges.
		return ref.ModelOf([4]byte{kind.Draw(t, "kind"), ^rapid.Byte().Draw(t, "length"), rapid.Byte().Draw(t, "last bits"), rapid.Byte().Draw(t, "other bit")})
	})
}

var (
	Model     = ModelOf(rapid.ByteMax(7))
	Aggregate = rapid.Map(Model, ref.Model.Aggregate)
)
