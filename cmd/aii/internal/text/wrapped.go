package text

// A SizeFunc returns the size of the message that starts b, according to its length field.
// It returns NeedMore if b is too short to tell, and NoMessage if b starts no message.
type SizeFunc func(b []byte) int

// The results of a SizeFunc that are not sizes.
const (
	NeedMore  = 0
	NoMessage = -1
)

// wrapped collects the rows of messages that were wrapped at one width, without offsets.
type wrapped struct {
	sizeOf SizeFunc
	lines  []Line
	octets []byte
	width  int // the number of octets in the first row
	start  int // the offset of the first message that is not yet complete
	size   int // the length of the text so far
}

// progress is the effect of a row on a wrapped message.
type progress uint8

const (
	rejected   progress = iota // the row does not continue the message
	incomplete                 // another row must follow
	complete                   // the row ends exactly where a message does
)

// add appends the line if it can be the next row.
func (w *wrapped) add(l Line) progress {
	row, err := Hex(l.Text)
	if len(w.lines) == 0 {
		w.width = len(row)
	}
	w.size += len(l.Text)
	// A row that is a complete message is read separately, even if the message above lacks exactly
	// that many octets.
	if err != nil || len(row) > w.width || w.size > maxLine || w.sizeOf(row) == len(row) {
		return rejected
	}
	w.octets = append(w.octets, row...)
	for w.start < len(w.octets) {
		size := w.sizeOf(w.octets[w.start:])
		isIncomplete := size == NeedMore || size > len(w.octets)-w.start
		if size == NoMessage || isIncomplete && len(row) < w.width {
			return rejected
		}
		if isIncomplete {
			w.lines = append(w.lines, l)
			return incomplete
		}
		w.start += size
	}
	return complete
}
