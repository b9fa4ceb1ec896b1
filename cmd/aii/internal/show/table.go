package show

import (
	"encoding/binary"
	"fmt"
	"io"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/value"
)

const octetsPerRow = 8

var be = binary.BigEndian

// tableWriter prints a table with the columns offset, octets, field and meaning. Its methods consume
// the fields in order. The octets must already have been accepted by a decoder.
type tableWriter struct {
	out    io.Writer
	octets []byte
	at     int // the offset of the next field
}

func (tw *tableWriter) row(offset, octets, name, meaning string) {
	fmt.Fprintf(tw.out, "%6s  %-16s  %-18s %s\n", offset, octets, name, meaning)
}

// field prints the next n octets as one field, on several rows if necessary.
func (tw *tableWriter) field(n int, name, meaning string) {
	end := tw.at + n
	for first := true; tw.at < end; first = false {
		part := tw.octets[tw.at:min(tw.at+octetsPerRow, end)]
		if first {
			tw.row(fmt.Sprint(tw.at), fmt.Sprintf("%x", part), name, meaning)
		} else {
			fmt.Fprintf(tw.out, "%6d  %x\n", tw.at, part)
		}
		tw.at += len(part)
	}
}

func (tw *tableWriter) note(text string) { tw.row("", "", "  note", text) }

// peek returns the first octet of the next field.
func (tw *tableWriter) peek() int { return int(tw.octets[tw.at]) }

func (tw *tableWriter) skipTo(at int) { tw.field(at-tw.at, "  value", "not interpreted") }

// items prints the octets up to the offset end, and explains the items among them.
func (tw *tableWriter) items(items []value.Item, end int) {
	for _, it := range items {
		if it.PathID != nil {
			tw.skipTo(it.At - value.PathIDSize)
			tw.field(value.PathIDSize, "path ID", fmt.Sprint(*it.PathID))
		}
		tw.skipTo(it.At)
		tw.item(it)
	}
	tw.skipTo(end)
}

func (tw *tableWriter) item(it value.Item) {
	switch v := it.Value.(type) {
	case *aii.FEC:
		tw.field(1, "FEC element", "the wildcard: every FEC")
	case *aii.PingFEC:
		tw.pingFEC(*v, it.Size)
	case *aii.StaticPW:
		tw.staticPW(*v)
	case *aii.GIDFEC:
		tw.fec129(*v)
	case *aii.PWidFEC:
		tw.fec128(*v)
	case *aii.TypedWildcard:
		tw.typedWildcard(*v)
	case *aii.AII:
		tw.aii("AII", *v)
	case *aii.AGI:
		tw.agi(*v)
	case *aii.MSPWNLRI:
		tw.mspwNLRI(*v, it.Size)
	case *aii.ADNLRI:
		tw.adNLRI(*v, it.IsLegacy())
	}
}
