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

// sheet prints a table of offset, octets, field and meaning. It takes the
// fields in order, from octets that a decoder has already accepted.
type sheet struct {
	out    io.Writer
	octets []byte
	at     int // the offset of the next field
}

func (s *sheet) row(offset, octets, name, meaning string) {
	fmt.Fprintf(s.out, "%6s  %-16s  %-18s %s\n", offset, octets, name, meaning)
}

// field prints the next n octets, on more rows if they need them.
func (s *sheet) field(n int, name, meaning string) {
	end := s.at + n
	for first := true; s.at < end; first = false {
		part := s.octets[s.at:min(s.at+octetsPerRow, end)]
		if first {
			s.row(fmt.Sprint(s.at), fmt.Sprintf("%x", part), name, meaning)
		} else {
			fmt.Fprintf(s.out, "%6d  %x\n", s.at, part)
		}
		s.at += len(part)
	}
}

func (s *sheet) note(text string) { s.row("", "", "  note", text) }

// peek returns the first octet of the next field.
func (s *sheet) peek() int { return int(s.octets[s.at]) }

func (s *sheet) skipTo(at int) { s.field(at-s.at, "  value", "not interpreted") }

// items prints all up to end, in which the items lie.
func (s *sheet) items(items []value.Item, end int) {
	for _, it := range items {
		if it.PathID != nil {
			s.skipTo(it.At - value.PathIDSize)
			s.field(value.PathIDSize, "path ID", fmt.Sprint(*it.PathID))
		}
		s.skipTo(it.At)
		s.item(it)
	}
	s.skipTo(end)
}

func (s *sheet) item(it value.Item) {
	switch v := it.Value.(type) {
	case *aii.FEC:
		s.field(1, "FEC element", "the wildcard: every FEC")
	case *aii.PingFEC:
		s.pingFEC(*v, it.Size)
	case *aii.StaticPW:
		s.staticPW(*v)
	case *aii.GIDFEC:
		s.fec129(*v)
	case *aii.PWidFEC:
		s.fec128(*v)
	case *aii.TypedWildcard:
		s.typedWildcard(*v)
	case *aii.AII:
		s.aii("AII", *v)
	case *aii.AGI:
		s.agi(*v)
	case *aii.MSPWNLRI:
		s.mspwNLRI(*v, it.Size)
	case *aii.ADNLRI:
		s.adNLRI(*v, it.IsLegacy())
	}
}
