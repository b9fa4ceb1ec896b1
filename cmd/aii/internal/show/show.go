// Package show formats decoded records and the results of "aii status" as text for people.
//
// A record is printed as one line, or as that line and a table of its octets. The output is printable
// ASCII, whatever a peer has sent.
package show

import (
	"fmt"
	"io"
	"strings"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// Line writes the record on one line, after its origin if it has one.
func Line(w io.Writer, o value.Origin, r *value.Record) {
	var b []byte
	if o.File != "" {
		b = fmt.Appendf(b, "%+q ", o.File)
	}
	if o.Frame > 0 {
		b = fmt.Append(b, o.Frame, " ")
	}
	if !o.Time.IsZero() {
		b = o.AppendTime(b)
		b = append(b, ' ')
	}
	if o.Src.IsValid() {
		b = o.Src.AppendTo(b)
		b = append(b, " > "...)
		b = o.Dst.AppendTo(b)
		b = append(b, ' ')
	}
	b = append(b, headline(r)...)
	if r.LDP != nil && o.Frame > 0 { // a Status TLV refers to a message by this ID
		b = fmt.Append(b, " (message ", r.LDP.ID, ")")
	}
	if r.Note != "" {
		b = fmt.Append(b, " [note: ", r.Note, "]")
	}
	w.Write(append(b, '\n'))
}

// Table writes the record's line, and then a row for each field.
func Table(w io.Writer, o value.Origin, r *value.Record) {
	Line(w, o, r)
	tw := tableWriter{out: w, octets: r.Octets[:r.End], at: r.At}
	tw.row("offset", "octets", "field", "meaning")
	switch {
	case r.LDP != nil:
		tw.message(r.LDP)
		return
	case r.Update != nil:
		tw.field(16, "BGP marker", "all ones")
		tw.field(value.BGPHeaderSize-16, "message", fmt.Sprint("UPDATE, length ", r.End-r.At))
	case r.IsFECTLV:
		tw.header(r.End, "TLV", "FEC")
	case r.Echo != nil:
		tw.field(value.EchoHeaderSize, "LSP ping", r.Echo.Name())
	}
	if r.Echo != nil && r.Echo.IsMatched {
		tw.skipTo(r.End)
		tw.note("the pseudowire is that of the request with this handle and sequence number")
		return
	}
	tw.items(r.Items, r.End)
}

func headline(r *value.Record) string {
	if r.LDP != nil {
		return ldpHeadline(r.LDP, r.Items)
	}
	var texts []string
	for _, it := range r.Items {
		texts = append(texts, itemText(it))
	}
	switch items := strings.Join(texts, "; "); {
	case r.Update != nil:
		return updateHeadline(r.Update, items)
	case r.Echo != nil && r.Echo.IsReply:
		e := r.Echo
		return fmt.Sprintf("%s %d, return code %d: %s (%s)", e.Name(), e.Sequence, e.ReturnCode, items, e.Result())
	case r.Echo != nil:
		return fmt.Sprintf("%s %d: %s", r.Echo.Name(), r.Echo.Sequence, items)
	default:
		return items
	}
}

func updateHeadline(u *value.Update, routes string) string {
	if routes == "" {
		return "UPDATE"
	}
	words := []string{"UPDATE:", routes}
	if u.NextHop.IsValid() {
		words = append(words, "next-hop="+u.NextHop.String())
	}
	for _, id := range u.L2VPNIDs {
		words = append(words, "l2vpn-id="+id.String())
	}
	return strings.Join(words, " ")
}

func itemText(it value.Item) (text string) {
	if it.Withdrawn {
		text = "withdraw "
	}
	if it.PathID != nil {
		text += fmt.Sprint("path=", *it.PathID, " ")
	}
	return text + it.Value.String()
}

func ldpHeadline(m *value.LDP, elements []value.Item) string {
	_, fields, _ := strings.Cut(m.Message.String(), ":")
	var named strings.Builder // a peer may send thousands of parameters
	for id, octets := range m.InterfaceParams().All() {
		if name, meaning := parameter(id, octets); name != unknownParameter && id != aii.ParamMTU {
			if id == aii.ParamVCCV || id == aii.ParamFlowLabel { // these meanings have several words
				meaning = "(" + meaning + ")"
			}
			named.WriteString(" " + strings.ReplaceAll(strings.ToLower(name), " ", "-") + "=" + meaning)
		}
	}
	for _, more := range elements[min(len(elements), 1):] { // fields already has the first element
		named.WriteString("; also " + more.Value.String())
	}
	return fmt.Sprintf("%v from %s:%s%s", m.Type, m.Sender, fields, &named)
}

// Caret returns two lines: the octets around offset in hex, and a caret under the octet at offset.
func Caret(octets []byte, offset int) string {
	const limit = 48
	from := max(min(offset-limit/2, len(octets)-limit), 0)
	to := min(from+limit, len(octets))
	before, after := "  ", ""
	if from > 0 {
		before += "..."
	}
	if to < len(octets) {
		after = "..."
	}
	return fmt.Sprintf("%s%x%s\n%s^", before, octets[from:to], after, strings.Repeat(" ", len(before)+2*(offset-from)))
}
