package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/cmd/aii/internal/jsonline"
	"github.com/aii/aii/cmd/aii/internal/text"
	"github.com/aii/aii/cmd/aii/internal/value"
)

// decoder joins the parts: text or a capture, to values, to tables or JSON.
type decoder struct {
	*console
	as                    *value.Format    // nil to recognise each value
	json                  *jsonline.Writer // nil for text
	verbose, all, addPath bool
	namesFiles            bool // as there are several
	tables                int  // printed so far
}

func decode(c *console, args []string) error {
	d := decoder{console: c}
	var flags flag.FlagSet
	asJSON := flags.Bool("json", false, "")
	flags.BoolVar(&d.verbose, "v", false, "")
	flags.BoolVar(&d.all, "all", false, "")
	flags.BoolVar(&d.addPath, "add-path", false, "")
	flags.Func("as", "", func(name string) (err error) {
		d.as, err = value.Named(name)
		return err
	})
	args, err := parseFlags(&flags, args)
	if err != nil {
		return err
	}
	if *asJSON {
		d.json = jsonline.NewWriter(c.out)
	}
	if len(args) == 0 {
		args = []string{"-"}
	}
	// Single octets are one value that the shell split at its spaces.
	if !slices.ContainsFunc(args, func(arg string) bool { b, _ := text.Hex(arg); return len(b) != 1 }) {
		args = []string{strings.Join(args, " ")}
	}
	d.namesFiles = len(args) > 1
	for i, arg := range args {
		d.argument(fmt.Sprint("argument ", i+1), arg)
	}
	return nil
}

// argument takes hex as hex, even if a file has that name.
func (d *decoder) argument(name, arg string) {
	if arg == "-" {
		d.file("", d.in)
		return
	}
	in := input{decoder: d, name: name, isOneLine: !strings.ContainsAny(arg, "\r\n")}
	if _, err := text.Hex(arg); err != nil && in.isOneLine {
		f, err := os.Open(arg)
		if err == nil {
			defer f.Close()
			d.file(arg, f)
			return
		} else if errors.Is(err, fs.ErrPermission) {
			d.reject(arg, errors.Unwrap(err))
			return
		}
		in.isNoFile = strings.ContainsAny(arg, "./")
	}
	if in.readHex(strings.NewReader(arg)) == 0 {
		in.Lost(1, text.ErrNoOctets)
	}
}

func (d *decoder) file(name string, r io.Reader) {
	in, faults := input{decoder: d, name: name}, d.faults
	switch r, isCapture, err := capture.Open(d.flushing(r)); {
	case err != nil:
		in.Lost(0, err)
	case isCapture:
		in.isCapture = true
		in.packets = capture.Read(r, &in)
	default:
		in.readHex(r)
	}
	if (in.isCapture || in.packets > 0) && in.printed == 0 && d.faults == faults {
		in.Note(0, in.tally())
	}
}
