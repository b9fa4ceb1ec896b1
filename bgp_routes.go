package aii

import (
	"iter"

	"github.com/aii/aii/internal/printer"
)

const pathIDSize = 4

// Route is one NLRI of a BGP UPDATE.
type Route[N ADNLRI | MSPWNLRI] struct {
	PathID uint32 `json:"path_id"` // 0 without ADD-PATH
	NLRI   N      `json:"nlri"`
}

// Routes reads the NLRIs of an MP_REACH_NLRI or MP_UNREACH_NLRI attribute. If
// the session has ADD-PATH (RFC 7911), each comes after a path ID.
//
// It goes on after an [ErrKind], a route that RFC 6074 7 says to ignore. Any
// other error is the last: the UPDATE is malformed. Offsets count from the
// start of row.
func Routes[N ADNLRI | MSPWNLRI](nlris []byte, addPath bool) iter.Seq2[Route[N], error] {
	return func(yield func(Route[N], error) bool) {
		for at, more := 0, true; more && at < len(nlris); {
			var r Route[N]
			var err error
			at, err = r.decode(nlris, at, addPath)
			more = yield(r, err) && (err == nil || err.(*Error).Err == ErrKind)
		}
	}
}

// decode reads the route at row[at] and returns where it ends.
func (r *Route[N]) decode(nlris []byte, at int, addPath bool) (end int, err error) {
	if addPath {
		if len(nlris)-at < pathIDSize {
			return 0, truncated("path ID", at, pathIDSize, len(nlris)-at)
		}
		r.PathID = be.Uint32(nlris[at:])
		at += pathIDSize
	}
	var size int
	switch n := any(&r.NLRI).(type) { // a call through an interface would move r to the heap
	case *ADNLRI:
		size, err = n.Decode(nlris[at:])
	case *MSPWNLRI:
		size, err = n.Decode(nlris[at:])
	}
	return at + size, addOffset(err, at)
}

// String returns text for logs, such as "path=7 rd=65000:1 pe=192.0.2.1".
func (r Route[N]) String() string {
	b := append(printer.Number(make([]byte, 0, lineBufSize), "path=", r.PathID), ' ')
	switch n := any(&r.NLRI).(type) {
	case *ADNLRI:
		b = n.appendText(b)
	case *MSPWNLRI:
		b = n.appendText(b)
	}
	return string(b)
}
