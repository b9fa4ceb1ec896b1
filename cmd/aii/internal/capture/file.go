package capture

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
)

// maxFrame is four times libpcap's limit.
const maxFrame = 1 << 20

// The first octets of each kind of file.
const (
	gzipMagic   = "\x1f\x8b"
	pcapngMagic = "\x0a\x0d\x0d\x0a"
	microBig    = "\xa1\xb2\xc3\xd4"
	microLittle = "\xd4\xc3\xb2\xa1"
	nanoBig     = "\xa1\xb2\x3c\x4d"
	nanoLittle  = "\x4d\x3c\xb2\xa1"
)

// otherFormats are the files that operators bring and that are not read.
var otherFormats = []struct{ magic, name, converter string }{
	{"\x28\xb5\x2f\xfd", "zstd compression", "zstd -dc FILE"},
	{"\x04\x22\x4d\x18", "lz4 compression", "lz4 -dc FILE"},
	{"\x02\x21\x4c\x18", "lz4 compression", "lz4 -dc FILE"}, // its legacy format
	{"\xfd7zXZ\x00", "xz compression", "xz -dc FILE"},
	{"BZh", "bzip2 compression", "bzip2 -dc FILE"},
	{"snoop\x00\x00\x00", "a snoop capture", "editcap -F pcapng FILE -"},
	{"GMBU", "a NetMon capture", "editcap -F pcapng FILE -"},
	{"RTSS", "a NetMon capture", "editcap -F pcapng FILE -"}, // version 1
}

// frame is a packet as the file has it.
type frame struct {
	link   linkType
	time   time.Time
	data   []byte // valid until the next frame
	size   int    // on the wire
	device uint32 // the interface's number
}

// Open returns r, unzipped if need be, and whether it is a capture.
func Open(r io.Reader) (contents io.Reader, isCapture bool, err error) {
	return open(r, largeBuffer)
}

const smallBuffer, largeBuffer = 1 << 10, 1 << 16

func open(r io.Reader, bufferSize int) (contents io.Reader, isCapture bool, err error) {
	in := bufio.NewReaderSize(stickyReader(r), bufferSize)
	if startsWith(in, gzipMagic) {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return nil, false, fmt.Errorf("it starts as gzip does, but is not: %w", err)
		}
		in = bufio.NewReaderSize(stickyReader(unzipped), bufferSize)
	}
	for _, other := range otherFormats {
		if startsWith(in, other.magic) {
			const format = `%s is not read; use "%s | aii decode"`
			return nil, false, fmt.Errorf(format, other.name, other.converter)
		}
	}
	magics := []string{pcapngMagic, microBig, microLittle, nanoBig, nanoLittle}
	return in, slices.ContainsFunc(magics, func(magic string) bool { return startsWith(in, magic) }), nil
}

// startsWith waits for an octet only while those before it match, so a short line of text goes straight through.
func startsWith(in *bufio.Reader, magic string) bool {
	for n := 1; n <= len(magic); n++ {
		if head, err := in.Peek(n); err != nil || !strings.HasPrefix(magic, string(head)) {
			return false
		}
	}
	return true
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// stickyReader repeats r's first error, which Peek would use up.
func stickyReader(r io.Reader) io.Reader {
	var err error
	return readerFunc(func(p []byte) (n int, _ error) {
		if err == nil {
			n, err = r.Read(p)
		}
		return n, err
	})
}

// source reads a file's records into one buffer.
type source struct {
	in  io.Reader
	buf []byte
}

// take returns the next n octets, which are valid until its next call. The
// buffer grows with the octets that arrive, never with n, which the file chose.
func (s *source) take(n int) ([]byte, error) {
	for s.buf = s.buf[:0]; len(s.buf) < n; {
		s.buf = slices.Grow(s.buf, 1)
		got, err := io.ReadFull(s.in, s.buf[len(s.buf):min(n, cap(s.buf))])
		s.buf = s.buf[:len(s.buf)+got]
		if err != nil {
			return nil, unexpected(err)
		}
	}
	return s.buf, nil
}

// start fills head with the start of a record. At the file's proper end, it returns io.EOF.
func (s *source) start(head []byte) error {
	_, err := io.ReadFull(s.in, head)
	return err
}

func unexpected(err error) error {
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}

func damaged(field string, value uint32) error {
	return fmt.Errorf("the file is damaged, and is not read further: %s is %d", field, value)
}

// frameReader is a pcap or pcapng file.
type frameReader interface {
	// next returns io.EOF at the file's proper end.
	next() (frame, error)
}

// newFrameReader takes what Open has found to be a capture.
func newFrameReader(r io.Reader) frameReader {
	magic := make([]byte, 4)
	n, _ := io.ReadFull(r, magic) // the reader meets the same error
	s := source{in: r}
	if string(magic) == pcapngMagic {
		s.in = io.MultiReader(bytes.NewReader(magic), r)
		return &pcapng{source: s}
	}
	return &pcap{source: s, magic: string(magic[:n])}
}
