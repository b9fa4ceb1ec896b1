// Command aii prints a FEC 129 element or an AII TLV, field by field.
package main

import (
	"encoding/hex"
	"fmt"
	"io"
	"os"

	"github.com/aii/aii"
)

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

func run(args []string, stdout, stderr io.Writer) int {
	if len(args) != 2 || args[0] != "decode" {
		fmt.Fprintln(stderr, "usage: aii decode HEX")
		return 2
	}
	if err := decode(args[1], stdout); err != nil {
		fmt.Fprintln(stderr, "aii:", err)
		return 1
	}
	return 0
}

func decode(text string, out io.Writer) error {
	b, err := hex.DecodeString(text)
	if err != nil {
		return err
	}
	s := sheet{out: out, octets: b}
	if len(b) > 0 && b[0] == aii.FECGeneralized {
		var f aii.GIDFEC
		if err = f.UnmarshalBinary(b); err == nil {
			s.title(f.String())
			s.fec129(f)
		}
		return err
	}
	var a aii.AII
	if err = a.UnmarshalBinary(b); err == nil {
		s.title(a.String())
		s.aii("AII", a)
	}
	return err
}
