// Package value turns octets into the library's values.
//
// In go the octets of one value, of a row of them, or of LDP PDUs, BGP messages
// or an LSP ping. Out come records, and errors whose offsets count from the start
// of those octets. It reads only the framing that the library leaves to a daemon.
package value

import (
	"encoding/binary"
	"errors"
	"net/netip"
	"time"

	"github.com/aii/aii"
)

var be = binary.BigEndian

// Record is a message, or a value that came without one.
type Record struct {
	Octets  []byte // which the offsets count in
	At, End int
	Items   []Item
	Note    string // what is odd about it

	// At most one of these is set.
	LDP      *LDP
	Update   *Update
	Echo     *Echo
	IsFECTLV bool // the items are the elements of a FEC TLV that came alone
}

// Item is a decoded value. Except in an LDP message, it has its place in the octets.
type Item struct {
	Format    *Format
	Value     Wire
	At, Size  int
	PathID    *uint32 // in the four octets before At
	Withdrawn bool
}

// IsLegacy reports whether it is an auto-discovery NLRI with a one-octet length.
func (it Item) IsLegacy() bool { return it.Format == ADNLRI && it.Size == 13 }

// Origin says where in a capture a record was. It is zero for hex.
type Origin struct {
	File     string // if there are several
	Frame    int
	Time     time.Time
	Src, Dst netip.AddrPort
}

// AppendTime appends the time in UTC, to the microsecond or, if it has more, the nanosecond.
func (o Origin) AppendTime(b []byte) []byte {
	if o.Time.Nanosecond()%1000 != 0 {
		return o.Time.UTC().AppendFormat(b, "2006-01-02T15:04:05.000000000Z")
	}
	return o.Time.UTC().AppendFormat(b, "2006-01-02T15:04:05.000000Z")
}

// Reader passes on what it finds in Octets.
type Reader struct {
	Octets []byte
	// Cut says that the octets are known to end early. What is whole is read, and
	// the end is not reported.
	Cut    bool
	Record func(*Record) // which is valid only during the call
	Fault  func(*aii.Error)
	// Other, if set, gets each LDP message that is about something else.
	Other func(message []byte)

	// These hold each LDP message in turn. They are too large to allocate for each PDU.
	record Record
	ldp    LDP
}

// Locate returns the library's error with its offset counted from base.
func Locate(err error, base int) *aii.Error {
	moved := aii.Error{Err: err, Field: "value"}
	if e := new(aii.Error); errors.As(err, &e) {
		moved = *e
	}
	moved.Offset += base
	return &moved
}

func (r *Reader) malformed(field string, at int, detail string) {
	r.Fault(&aii.Error{Err: aii.ErrMalformed, Field: field, Offset: at, Detail: detail})
}

// cutShort reports that the octets end inside a field, unless that is known.
func (r *Reader) cutShort(field string, at int, detail string) {
	if !r.Cut {
		r.malformed(field, at, detail)
	}
}

func (r *Reader) alone(it Item) {
	record := Record{Octets: r.Octets, At: it.At, End: it.At + it.Size, Items: []Item{it}}
	if it.PathID != nil {
		record.At -= PathIDSize
	}
	r.Record(&record)
}

// Single reads the octets as exactly one value, and reports whether they are.
func (r *Reader) Single(f *Format) bool {
	it := Item{Format: f, Value: f.New(), Size: len(r.Octets)}
	if err := it.Value.UnmarshalBinary(r.Octets); err != nil {
		r.Fault(Locate(err, 0))
		return false
	}
	r.alone(it)
	return true
}

// Row reads the octets as NLRIs. It goes on past a refused one whose length can be followed.
func (r *Reader) Row(f *Format, addPath bool) {
	for at := 0; at < len(r.Octets); {
		it, err := f.routeAt(r.Octets, at, addPath)
		if err != nil {
			r.Fault(err)
		} else {
			r.alone(it)
		}
		at = it.At + it.Size
		if it.Size == 0 {
			return
		}
	}
}
