package main

import (
	"encoding"
	"errors"
	"flag"
	"fmt"

	"github.com/aii/aii"
)

func encode(c *console, args []string) error {
	// The texts are parsed later, since a bad one is bad input, not bad usage.
	var flags flag.FlagSet
	fec := aii.GIDFEC{PWType: aii.PWTypeEthernet}
	fields := map[string]encoding.TextUnmarshaler{"agi": &fec.AGI, "saii": &fec.SAII, "taii": &fec.TAII, "pw-type": &fec.PWType}
	for name := range fields {
		flags.String(name, "", "")
	}
	flags.BoolVar(&fec.ControlWord, "cw", false, "")
	args, err := parseFlags(&flags, args)
	if err != nil {
		return err
	}
	given := map[string]bool{}
	flags.Visit(func(f *flag.Flag) { given[f.Name] = true })

	switch {
	case len(args) > 1 || len(args) == 1 && len(given) > 0:
		return errors.New("encode takes the flags for a FEC 129, or one AII, or standard input")
	case len(args) == 1 && args[0] != "-":
		var a aii.AII
		if c.parse("argument 1", &a, args[0]); c.faults == 0 {
			c.printHex("argument 1", a.MarshalBinary)
		}
	case len(given) == 0:
		encodeLines(c)
	case !given["saii"] || !given["taii"]:
		return errors.New(`a FEC 129 needs both --saii and --taii; either may be "null"`)
	default:
		flags.Visit(func(f *flag.Flag) {
			if field, ok := fields[f.Name]; ok {
				c.parse("--"+f.Name, field, f.Value.String())
			}
		})
		if c.faults == 0 {
			c.printHex("FEC 129", fec.MarshalBinary)
		}
	}
	return nil
}

func encodeLines(c *console) {
	for l := range lines(c.in) {
		if where := fmt.Sprint("line ", l.number); l.err != nil {
			c.reject(where, l.err)
		} else {
			c.printHex(where, func() ([]byte, error) { return encodeJSON(l.text) })
		}
		if c.out.Flush() != nil {
			return
		}
	}
}

func (c *console) parse(where string, into encoding.TextUnmarshaler, text string) {
	if err := into.UnmarshalText([]byte(text)); err != nil {
		c.reject(where, err)
	}
}

func (c *console) printHex(where string, marshal func() ([]byte, error)) {
	if octets, err := marshal(); err != nil {
		c.reject(where, err)
	} else {
		fmt.Fprintf(c.out, "%x\n", octets)
	}
}
