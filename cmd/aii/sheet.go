package main

import (
	"fmt"
	"io"

	"github.com/aii/aii"
)

const octetsPerRow = 8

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

func (s *sheet) title(text string) {
	fmt.Fprintln(s.out, text)
	s.row("offset", "octets", "field", "meaning")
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

func (s *sheet) item(it item) {
	s.at = it.at
	switch v := it.value.(type) {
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
		s.mspwNLRI(*v, it.size)
	case *aii.ADNLRI:
		s.adNLRI(*v, it.isLegacy())
	}
}
