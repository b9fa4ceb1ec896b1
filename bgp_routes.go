package aii

import (
	"iter"

	"github.com/aii/aii/internal/printer"
)

const pathIDSize = 4

// Route is one NLRI of a BGP UPDATE, with its path ID.
type Route[N ADNLRI | MSPWNLRI] struct {
	PathID uint32 `json:"path_id"` // the ADD-PATH identifier, or 0 if the session does not use ADD-PATH
	NLRI   N      `json:"nlri"`
}

// Routes returns an iterator over the routes in nlris, which is the NLRI field of an
// MP_REACH_NLRI or MP_UNREACH_NLRI attribute. Set addPath if the session uses ADD-PATH
// (RFC 7911), which puts a path ID before each NLRI.
//
// The iteration continues after an error wrapping [ErrKind], which marks a route that the
// caller should ignore (RFC 6074 7). Any other error means that the UPDATE is malformed,
// and ends the iteration. The offset in an error counts from the start of nlris.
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

// decode reads the route at nlris[at], and returns the offset at which it ends.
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

// String returns a description of r for logs, such as "path=7 rd=65000:1 pe=192.0.2.1".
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
