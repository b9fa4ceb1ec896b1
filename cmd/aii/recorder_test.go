package main

import (
	"cmp"
	"encoding/binary"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"
)

// recorder writes LDP sessions out as raw IP frames. It is a simnet.Tap.
type recorder struct {
	random      *rand.Rand
	frames      []recorded
	connections map[[2]netip.Addr]*tcpEnd
	open        [][2]netip.Addr
	transport   map[netip.Addr]netip.Addr // of the routers for which it is not the LSR ID
	lastPort    uint16
	delay       time.Duration
	isPlain     bool // a PDU is one frame, with no acknowledgement after it
}

type recorded struct {
	octets []byte
	isLast bool          // without it, nothing would show that its connection has lost anything
	delay  time.Duration // all the pauses before it
}

type tcpEnd struct {
	addr netip.AddrPort
	seq  uint32
	peer *tcpEnd
}

func newRecorder(seed uint64) *recorder {
	return &recorder{random: rand.New(rand.NewPCG(seed, 1)), connections: map[[2]netip.Addr]*tcpEnd{}, lastPort: 40000}
}

const (
	flagFIN = 0x01
	flagSYN = 0x02
	flagRST = 0x04
	flagACK = 0x10
)

var be = binary.BigEndian

func (r *recorder) ip(src, dst netip.Addr, protocol byte, payload []byte) {
	b := be.AppendUint16([]byte{0x45, 0}, uint16(20+len(payload)))
	b = append(b, 0, 0, 0x40, 0, 255, protocol, 0, 0)
	r.frames = append(r.frames, recorded{octets: slices.Concat(b, src.AsSlice(), dst.AsSlice(), payload), delay: r.delay})
}

func (r *recorder) segment(from *tcpEnd, flags byte, options, payload []byte) {
	b := be.AppendUint16(be.AppendUint16(nil, from.addr.Port()), from.peer.addr.Port())
	b = be.AppendUint32(be.AppendUint32(b, from.seq), from.peer.seq)
	b = append(b, byte(5+len(options)/4)<<4, flags, 0xff, 0xff, 0, 0, 0, 0)
	r.ip(from.addr.Addr(), from.peer.addr.Addr(), 6, slices.Concat(b, options, payload))
	from.seq += uint32(len(payload))
	if flags&(flagSYN|flagFIN) != 0 {
		from.seq++
	}
}

func framed(code uint16, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	return append(be.AppendUint16(be.AppendUint16(nil, code), uint16(len(body))), body...)
}

// dial makes a connection's two ends, and returns the caller's.
func (r *recorder) dial(a, b netip.Addr) *tcpEnd {
	r.lastPort++
	caller := &tcpEnd{addr: netip.AddrPortFrom(cmp.Or(r.transport[a], a), r.lastPort), seq: r.random.Uint32()}
	caller.peer = &tcpEnd{addr: netip.AddrPortFrom(cmp.Or(r.transport[b], b), 646), seq: r.random.Uint32(), peer: caller}
	r.connections[[2]netip.Addr{a, b}], r.connections[[2]netip.Addr{b, a}] = caller, caller.peer
	return caller
}

func (r *recorder) connect(a, b netip.Addr) {
	caller := r.dial(a, b)
	r.segment(caller, flagSYN, nil, nil)
	r.segment(caller.peer, flagSYN|flagACK, nil, nil)
}

var (
	initMessage      = framed(0x0200, make([]byte, 4), framed(0x0500, []byte{0, 1, 0, 180}, make([]byte, 10)))
	keepAliveMessage = framed(0x0201, make([]byte, 4))
)

func (r *recorder) Open(a, b netip.Addr) {
	r.connect(a, b)
	r.Message(a, b, initMessage)
	r.Message(b, a, slices.Concat(initMessage, keepAliveMessage))
	r.Message(a, b, keepAliveMessage)
	r.open = append(r.open, [2]netip.Addr{a, b})
}

// Message sends a PDU, now and then in two segments, and acknowledges it.
func (r *recorder) Message(from, to netip.Addr, octets []byte) {
	end, pdu := r.connections[[2]netip.Addr{from, to}], framed(1, from.AsSlice(), []byte{0, 0}, octets)
	if cut := 1 + r.random.IntN(4*len(pdu)); cut < len(pdu) && r.random.IntN(2) == 0 && !r.isPlain {
		r.segment(end, flagACK, nil, pdu[:cut])
		pdu = pdu[cut:]
	}
	r.segment(end, flagACK, nil, pdu)
	if !r.isPlain {
		r.segment(end.peer, flagACK, nil, nil)
	}
}

func (r *recorder) Close(by, other netip.Addr) {
	end := r.connections[[2]netip.Addr{by, other}]
	r.segment(end, flagFIN|flagACK, nil, nil)
	r.segment(end.peer, flagFIN|flagACK, nil, nil)
	r.frames[len(r.frames)-1].isLast = true
	r.open = slices.DeleteFunc(r.open, func(pair [2]netip.Addr) bool {
		return pair == [2]netip.Addr{by, other} || pair == [2]netip.Addr{other, by}
	})
}

// finish has each session that is up exchange KeepAlives.
func (r *recorder) finish() {
	from := len(r.frames)
	for _, pair := range r.open {
		r.Message(pair[0], pair[1], keepAliveMessage)
		r.Message(pair[1], pair[0], keepAliveMessage)
	}
	for i := from; i < len(r.frames); i++ {
		r.frames[i].isLast = true
	}
}

// file returns a capture of the frames for which isKept is true, or of all. They are this far apart.
func (r *recorder) file(microseconds int, isKept func(i int) bool) string {
	return r.fileFrom(0, microseconds, isKept)
}

// fileFrom is file, by a clock that is so many microseconds ahead.
func (r *recorder) fileFrom(ahead, microseconds int, isKept func(i int) bool) string {
	b := []byte(pcap(linkRaw))
	for i, f := range r.frames {
		if isKept == nil || isKept(i) {
			at, size := int64(ahead)+int64(i)*int64(microseconds)+f.delay.Microseconds(), uint32(len(f.octets))
			b = append(words(binary.LittleEndian, b, uint32(1+at/1e6), uint32(at%1e6), size, size), f.octets...)
		}
	}
	return string(b)
}

func (r *recorder) oneDirection(isFromServer bool) func(i int) bool {
	const sourcePort = 20
	return func(i int) bool { return (be.Uint16(r.frames[i].octets[sourcePort:]) == 646) == isFromServer }
}
