package main

import (
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
)

type decoder struct {
	*console
	as     *format // nil to recognise each value
	json   bool
	tables int // printed so far

	// The value being decoded.
	where  string
	octets []byte
}

func decode(c *console, args []string) error {
	d := decoder{console: c}
	var flags flag.FlagSet
	flags.BoolVar(&d.json, "json", false, "")
	flags.Func("as", "", func(name string) (err error) {
		d.as, err = formatNamed(name)
		return err
	})
	args, err := parseFlags(&flags, args)
	if err != nil {
		return err
	}
	if len(args) == 0 || slices.Equal(args, []string{"-"}) {
		d.read(c.in, func(line int) string { return fmt.Sprint("line ", line) })
		return nil
	}
	// Single octets are one value that the shell split at its spaces.
	if !slices.ContainsFunc(args, func(arg string) bool { b, _ := plainHex(arg); return len(b) != 1 }) {
		args = []string{strings.Join(args, " ")}
	}
	for i, arg := range args {
		place := func(line int) string {
			if strings.ContainsAny(arg, "\r\n") {
				return fmt.Sprintf("argument %d, line %d", i+1, line)
			}
			return fmt.Sprint("argument ", i+1)
		}
		if d.read(strings.NewReader(arg), place) == 0 {
			c.reject(place(1), errNoOctets)
		}
	}
	return nil
}

// read decodes the values in r, and returns how many there were.
func (d *decoder) read(r io.Reader, place func(line int) string) (n int) {
	for v := range hexValues(r) {
		n++
		if d.where, d.octets = place(v.line), v.octets; v.err != nil {
			d.reject(d.where, v.err)
		} else {
			d.value()
		}
		if d.out.Flush() != nil {
			break
		}
	}
	return n
}

func (d *decoder) value() {
	f := d.as
	if from, to, ok := ldpPayload(d.octets); ok && (f == nil || f == ldpPDU) {
		d.pdus(from, to)
		return
	}
	if f == nil {
		f = recognise(d.octets)
	}
	switch {
	case f == ldpPDU:
		d.pdus(0, len(d.octets))
	case f.inRows:
		d.row(f)
	default:
		d.single(f)
	}
}

func (d *decoder) single(f *format) {
	it := item{f, f.new(), 0, len(d.octets)}
	err := it.value.UnmarshalBinary(d.octets)
	if err == nil {
		d.print(it)
		return
	}
	d.fault(err)
	if f == aiiTLV && d.as == nil {
		fmt.Fprint(d.errs, "  It was read as an AII, since it starts no FEC element or LDP PDU. The rest of a PDU\n"+
			"  cut by a segment boundary looks like this too. For an AGI or NLRIs, use --as.\n")
	}
}

// row goes on past a refused NLRI whose length can be followed.
func (d *decoder) row(f *format) {
	for at := 0; at < len(d.octets); {
		it, err := f.decodeAt(d.octets, at)
		if err != nil {
			d.fault(err)
		} else {
			d.print(it)
		}
		if at += it.size; it.size == 0 {
			return
		}
	}
}

func (d *decoder) pdus(from, to int) {
	quiet := true
	for m, err := range pseudowireMessages(d.octets[:to], from) {
		switch quiet = false; {
		case err != nil:
			d.fault(err)
		case d.json:
			for _, it := range m.elements {
				writeJSON(d.out, it, m.context)
			}
		default:
			d.sheet().message(m)
		}
	}
	if quiet && !d.json {
		fmt.Fprintln(d.sheet().out, "LDP with no pseudowire FEC")
	}
}

func (d *decoder) print(it item) {
	if d.json {
		writeJSON(d.out, it, context{})
		return
	}
	s := d.sheet()
	s.title(it.value.String())
	s.item(it)
}

func (d *decoder) sheet() *sheet {
	if d.tables++; d.tables > 1 {
		fmt.Fprintln(d.out)
	}
	return &sheet{out: d.out, octets: d.octets}
}

func (d *decoder) fault(err error) {
	d.reject(d.where, err)
	fmt.Fprintln(d.errs, caret(d.octets, locate(err, 0).Offset))
}
