package jsonline

import (
	"encoding"
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// Writer writes records as lines of JSON, in printable ASCII. It writes the keys of an ordinary
// mapping directly, because encoding/json would take most of the time for a large capture.
type Writer struct {
	out     io.Writer
	line    []byte
	context context
	origin  value.Origin // the origin whose text is cached in context.origin
}

// NewWriter returns a Writer that writes to out. The Writer ignores write errors, so out must remember
// them, as a bufio.Writer does.
func NewWriter(out io.Writer) *Writer { return &Writer{out: out} }

// Write writes a line for each of the record's items, or one for a Notification that has none.
func (w *Writer) Write(o value.Origin, r *value.Record) {
	c := &w.context
	if o != w.origin {
		w.origin, c.origin = o, originOf(o)
	}
	*c = context{origin: c.origin, Note: r.Note}
	switch {
	case r.LDP != nil:
		c.setLDP(r.LDP)
	case r.Update != nil:
		c.setUpdate(r.Update)
	case r.Echo != nil:
		c.setEcho(r.Echo)
	}
	for _, it := range r.Items {
		c.Legacy = it.IsLegacy()
		c.PathID = it.PathID
		c.Withdrawn = it.Withdrawn
		w.finish(appendItem(w.begin(it.Format.Name), it))
	}
	if r.LDP != nil && len(r.Items) == 0 {
		w.finish(w.begin(notification))
	}
}

func (w *Writer) begin(typ string) []byte { return appendType(w.line[:0], typ) }

func appendType(b []byte, typ string) []byte {
	b = append(b, `{"type":"`...)
	b = append(b, typ...)
	return append(b, '"')
}

func (w *Writer) finish(b []byte) {
	w.line = w.context.appendTo(b)
	w.line = append(w.line, "}\n"...)
	w.out.Write(w.line)
}

func appendItem(b []byte, it value.Item) []byte {
	switch v := it.Value.(type) {
	case *aii.PWidFEC:
		b = appendElement(b, v.ControlWord, v.PWType, v.GroupWildcard)
		b = appendNumber(b, "group_id", &v.GroupID)
		b = appendNumber(b, "pw_id", &v.PWID)
		return appendText(b, "params", &v.Params)
	case *aii.GIDFEC:
		b = appendElement(b, v.ControlWord, v.PWType, v.GroupWildcard)
		b = appendText(b, "agi", &v.AGI)
		b = appendText(b, "saii", &v.SAII)
		return appendText(b, "taii", &v.TAII)
	case *aii.AII:
		return appendText(b, it.Format.Name, v)
	case *aii.AGI:
		return appendText(b, it.Format.Name, v)
	case *aii.FEC: // the wildcard
		return b
	}
	return appendMembers(b, it.Value)
}

func appendElement(b []byte, controlWord bool, t aii.PWType, groupWildcard bool) []byte {
	b = appendKey(b, "control_word")
	b = strconv.AppendBool(b, controlWord)
	b = appendText(b, "pw_type", t)
	b = appendKey(b, "group_wildcard")
	return strconv.AppendBool(b, groupWildcard)
}

// appendTo appends the same members that encoding/json would write for c.
func (c *context) appendTo(b []byte) []byte {
	if c.Legacy || c.File != "" || c.Note != "" || !c.details.isZero() {
		return appendMembers(b, c)
	}
	b = appendFrame(b, c.Frame)
	b = appendPlain(b, "time", c.Time)
	b = appendPlain(b, "src", c.Src)
	b = appendPlain(b, "dst", c.Dst)
	b = appendPlain(b, "message", c.Message)
	b = appendNumber(b, "message_id", c.MessageID)
	b = appendPlain(b, "ldp_id", c.Sender)
	b = appendNumber(b, "label", c.Label)
	if c.Params != nil {
		b = appendText(b, "interface_params", c.Params)
	}
	b = appendNumber(b, "pw_group_id", c.GroupID)
	b = appendNumber(b, "pw_status", c.PWStatus)
	return appendNumber(b, "status", c.Status)
}

func (d *details) isZero() bool { return reflect.ValueOf(d).Elem().IsZero() }

func appendKey(b []byte, key string) []byte {
	b = append(b, ',', '"')
	b = append(b, key...)
	return append(b, '"', ':')
}

func appendNumber(b []byte, key string, n *uint32) []byte {
	if n == nil {
		return b
	}
	b = appendKey(b, key)
	return strconv.AppendUint(b, uint64(*n), 10)
}

func appendFrame(b []byte, frame int) []byte {
	if frame == 0 {
		return b
	}
	b = appendKey(b, "frame")
	return strconv.AppendInt(b, int64(frame), 10)
}

// appendPlain and appendText write strings that need no escaping.

func appendPlain(b []byte, key, text string) []byte {
	if text == "" {
		return b
	}
	b = appendKey(b, key)
	b = append(b, '"')
	b = append(b, text...)
	return append(b, '"')
}

func appendText[V encoding.TextAppender](b []byte, key string, v V) []byte {
	b, _ = v.AppendText(append(appendKey(b, key), '"')) // every decoded value has a text form
	return append(b, '"')
}

// appendMembers appends the members of the JSON object that v marshals to. The object must not be
// empty.
func appendMembers[V any](b []byte, v V) []byte {
	object, _ := json.Marshal(v)
	b = append(b, ',')
	return appendEscaped(b, object[1:len(object)-1])
}

// appendEscaped appends text with DEL and all non-ASCII characters escaped, so that a peer's text
// cannot control a terminal.
func appendEscaped(out, text []byte) []byte {
	for _, r := range string(text) {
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
