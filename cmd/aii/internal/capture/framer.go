package capture

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/aii/aii/internal/ldp"
)

const (
	historySize = 256 << 10 // octets kept, at least, for comparison with a retransmission
	maxPDU      = 1<<16 + 3
)

// span is the position in a stream of one PDU, or of messages whose PDU header is missing.
type span struct {
	from, to    int64
	lacksHeader bool
}

// framer splits a stream, whose octets are already in order, into PDUs.
type framer struct {
	protocol      Protocol
	sinkState     uint8
	peerSinkState *uint8
	ldpID         []byte // the LDP ID of the last PDU

	first   uint32 // the sequence number at position 0
	buf     []byte // the stream's octets from position base on
	base    int64
	at      int64  // where the next PDU starts, or where the search for it continues
	pending Origin // the latest frame that supplied octets at or after at
	emitted []span // the PDUs in buf that have been passed to the sink

	resync
}

func (f *framer) end() int64 { return f.base + int64(len(f.buf)) }

func (f *framer) size() int { return cap(f.buf) + cap(f.late.octets) + 24*cap(f.emitted) }

func (f *framer) isMidPDU() bool { return f.at < f.end() || f.isResyncing && f.resyncFrom < f.end() }

// write adds data at pos, which must not be past the end of the stream so far. It emits the PDUs that
// the data completes.
func (f *framer) write(o Origin, pos int64, data []byte) {
	if tooOld := f.base - pos; tooOld > 0 {
		pos, data = f.base, data[min(tooOld, int64(len(data))):]
	}
	seen := f.buf[pos-f.base:]
	seen = seen[:min(len(seen), len(data))]
	isChanged := !bytes.Equal(seen, data[:len(seen)])
	if !isChanged && len(data) == len(seen) {
		return
	}
	if isChanged {
		o.reportError(errors.New("a resend has other octets than the first copy; it is read too"))
		f.replace(pos, seen, data)
		defer o.reportEvent(Gap) // deferred so that it follows the PDUs that are emitted again
	}
	f.buf = append(f.buf, data[len(seen):]...)
	f.emitPDUs(o, pos)
	f.trimHistory()
}

// replace overwrites old, which is at pos, with data. It rewinds so that the changed PDUs are emitted
// again.
func (f *framer) replace(pos int64, old, data []byte) {
	from, to := 0, len(old)
	for old[from] == data[from] {
		from++
	}
	for old[to-1] == data[to-1] {
		to--
	}
	copy(old, data)
	changed := span{from: pos + int64(from), to: pos + int64(to)}
	f.rewind(changed.from)
	f.emitted = slices.DeleteFunc(f.emitted, func(s span) bool { return s.from < changed.to && changed.from < s.to })
}

// rewind moves back to the start of the PDU that contains pos, if that PDU has already been read.
func (f *framer) rewind(pos int64) {
	if pos >= f.at {
		return
	}
	i, _ := f.findEmitted(pos + 1)
	if i == 0 {
		f.startResync(f.base)
		return
	}
	f.startResync(f.emitted[i-1].from)
	f.isResyncing = f.emitted[i-1].lacksHeader
}

// truncate drops the octets from pos on.
func (f *framer) truncate(pos int64) {
	pos = max(pos, f.base)
	if pos >= f.end() {
		return
	}
	f.rewind(pos)
	if pos == 0 && !f.isLateStart {
		f.isResyncing = false
	}
	f.emitted = slices.DeleteFunc(f.emitted, func(s span) bool { return s.to > pos })
	f.buf = f.buf[:pos-f.base]
}

// findEmitted returns the index in c.emitted for a span that starts at from, and whether one is there.
func (f *framer) findEmitted(from int64) (int, bool) {
	if n := len(f.emitted); n == 0 || f.emitted[n-1].from < from {
		return n, false
	}
	return slices.BinarySearchFunc(f.emitted, from, func(s span, from int64) int { return cmp.Compare(s.from, from) })
}

// emitPDUs emits each complete PDU, after the frame o has supplied the octets from pos on.
func (f *framer) emitPDUs(o Origin, pos int64) {
	for more := true; more; more = f.step(false) {
		if f.at >= pos || f.pending.Serial < o.Serial {
			f.pending = o
		}
	}
}

// step reads one PDU, or takes one step of resynchronisation. It returns false if it needs more
// octets. The argument isLast says that no more will come.
func (f *framer) step(isLast bool) bool {
	if f.isResyncing {
		return f.resyncStep(isLast)
	}
	rest := f.buf[f.at-f.base:]
	size := pduSize(f.protocol, rest)
	if size == needMore || size > len(rest) {
		return false
	}
	if size == noPDU {
		const format = "what should start a PDU, %x, does not; reading resumes at the next one"
		f.deferLoss(f.pending, fmt.Errorf(format, rest[:4]))
		f.pending.reportEvent(Gap)
		f.startResync(f.at)
		return true
	}
	f.rememberLDPID(rest)
	f.emit(span{from: f.at, to: f.at + int64(size)}, f.pending, false)
	f.at += int64(size)
	return true
}

func (f *framer) rememberLDPID(pdu []byte) {
	if f.protocol == LDP && !bytes.Equal(f.ldpID, pdu[typeLengthSize:ldp.PDUHeaderSize]) {
		f.ldpID = bytes.Clone(pdu[typeLengthSize:ldp.PDUHeaderSize])
	}
}

// emit passes the octets of s to the sink, unless they have already been passed.
func (f *framer) emit(s span, o Origin, isTruncated bool) {
	i, found := f.findEmitted(s.from)
	if found {
		return
	}
	f.emitted = slices.Insert(f.emitted, i, s)
	o.file.sink.Payload(Payload{
		Origin:        o,
		Protocol:      f.protocol,
		Octets:        f.buf[s.from-f.base : s.to-f.base],
		End:           f.first + uint32(s.to),
		IsTruncated:   isTruncated,
		LacksHeader:   s.lacksHeader,
		LDPID:         f.ldpID,
		SinkState:     &f.sinkState,
		PeerSinkState: f.peerSinkState,
	})
}

// trimHistory discards old octets, once twice historySize of them have accumulated.
func (f *framer) trimHistory() {
	if f.at-f.base > 2*historySize {
		base := f.at - historySize
		f.buf, f.base = slices.Delete(f.buf, 0, int(base-f.base)), base
		i, _ := f.findEmitted(base)
		f.emitted = slices.Delete(f.emitted, 0, i)
	}
}

// flush emits the captured part of an incomplete last PDU, and reports whether there was one.
func (f *framer) flush() bool {
	// Search again, because messages that were incomplete on the first pass may be complete now.
	if f.isResyncing {
		f.at = max(f.resyncFrom, f.at-maxPDU, f.base)
		for f.step(true) {
		}
	}
	isMidPDU := !f.isResyncing && f.at < f.end()
	if isMidPDU {
		f.emit(span{from: f.at, to: f.end()}, f.pending, true)
		f.startResync(f.end())
	}
	if f.isResyncing && f.resyncFrom < f.end() {
		f.skip(int(f.end() - f.at))
		f.endResync(false)
	}
	return isMidPDU
}

// skipTo continues the stream at pos, after missing octets. The cause is nil for an IP fragment, which
// has already been reported.
func (f *framer) skipTo(o Origin, pos int64, cause error) {
	f.flush()
	if cause != nil {
		f.deferLoss(o, cause)
	}
	o.reportGap(cmp.Or(cause, ErrFragment))
	f.buf = f.buf[:0]
	f.emitted = f.emitted[:0]
	f.base = pos
	f.isLateStart = false
	f.startResync(pos)
}

// finish ends the stream. It reports an incomplete last PDU as an error, unless isReported says that
// the IP fragment which caused it has been reported.
func (f *framer) finish(reason string, isReported bool) {
	isMidPDU := f.flush()
	f.reportLoss(0)
	if !isMidPDU {
		return
	}
	if isReported {
		f.pending.reportGap(ErrFragment)
		return
	}
	f.pending.reportError(fmt.Errorf("%s inside a PDU from %v to %v", reason, f.pending.Src, f.pending.Dst))
	f.pending.reportGap(ErrInsidePDU)
}
