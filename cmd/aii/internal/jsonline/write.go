package jsonline

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/aii/aii/cmd/aii/internal/value"
)

// Writer writes lines of printable ASCII. It is for one goroutine.
type Writer struct {
	out     io.Writer
	line    bytes.Buffer
	encoder *json.Encoder // to line
	context context
}

// NewWriter returns a Writer to out, which is to keep its own first error.
func NewWriter(out io.Writer) *Writer {
	w := &Writer{out: out}
	w.encoder = json.NewEncoder(&w.line)
	return w
}

// Write writes a line for each of the record's items, or one for a Notification that has none.
func (w *Writer) Write(o value.Origin, r *value.Record) {
	c := &w.context
	*c = context{Note: r.Note}
	switch c.setOrigin(o); {
	case r.LDP != nil:
		c.setLDP(r.LDP)
	case r.Update != nil:
		c.setUpdate(r.Update)
	case r.Echo != nil:
		c.Message, c.Sequence, c.ReturnCode = r.Echo.Name(), &r.Echo.Sequence, when(r.Echo.IsReply, &r.Echo.ReturnCode)
	}
	for _, it := range r.Items {
		c.Legacy, c.PathID, c.Withdrawn = it.IsLegacy(), it.PathID, it.Withdrawn
		switch w.begin(it.Format.Name); it.Format {
		case value.Wildcard:
		case value.AII, value.AGI:
			addMembers(w, map[string]value.Wire{it.Format.Name: it.Value})
		default:
			addMembers(w, it.Value)
		}
		w.end()
	}
	if r.LDP != nil && len(r.Items) == 0 {
		w.begin(notification)
		w.end()
	}
}

func (w *Writer) begin(typ string) {
	w.line.Reset()
	w.line.WriteString(`{"type":"`)
	w.line.WriteString(typ)
	w.line.WriteByte('"')
}

// addMembers adds those of the object that v marshals to.
func addMembers[V any](w *Writer, v V) {
	at := w.line.Len()
	w.encoder.Encode(v) // whatever a decoder accepts has a text, so this cannot fail
	w.line.Bytes()[at] = ','
	if w.line.Truncate(w.line.Len() - len("}\n")); w.line.Len() == at+1 {
		w.line.Truncate(at)
	}
}

func (w *Writer) end() {
	addMembers(w, &w.context)
	w.line.WriteString("}\n")
	if w.context.SwitchingPoints != nil || w.context.File != "" { // no other string can be more than ASCII
		w.out.Write(escaped(w.line.Bytes()))
	} else {
		w.out.Write(w.line.Bytes())
	}
}

// escaped keeps a peer's text from steering a terminal.
func escaped(line []byte) (out []byte) {
	for _, r := range string(line) {
		if r < utf8.RuneSelf-1 {
			out = append(out, byte(r))
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			out = fmt.Appendf(out, `\u%04x`, unit)
		}
	}
	return out
}
