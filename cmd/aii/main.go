// Command aii says why the pseudowires in a capture are down, and decodes, encodes
// and summarizes their messages and identifiers.
// Run "aii help" for its usage.
//
// This package parses flags and joins those under internal, through which data goes one way:
//
//	text, capture  ->  dispatch  ->  value  ->  replay  ->  show, jsonline
package main

import (
	"bufio"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"

	"github.com/aii/aii/cmd/aii/internal/text"
)

const (
	exitOK = iota
	exitBadInput
	exitBadUsage
)

//go:embed help.txt
var helpText string

func main() { os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

// commands return an error for bad usage only. They pass bad input to reject.
var commands = map[string]func(*console, []string) error{
	"status":    status,
	"decode":    decode,
	"encode":    encode,
	"summarize": summarize,
	"version":   version,
	"--version": version,
	"help":      help,
	"--help":    help,
	"-help":     help,
	"-h":        help,
}

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		fmt.Fprint(stderr, helpText)
		return exitBadUsage
	}
	c := &console{in: stdin, out: bufio.NewWriterSize(stdout, 1<<16), errs: stderr}
	err := fmt.Errorf("unknown command %s", text.Quote(args[0]))
	if command, ok := commands[args[0]]; ok {
		err = command(c, args[1:])
	}
	switch {
	case errors.Is(err, flag.ErrHelp):
		c.out.WriteString(helpText)
	case err != nil:
		fmt.Fprintf(stderr, "aii: %v\nRun \"aii help\" for usage.\n", err)
		return exitBadUsage
	}
	if err := c.out.Flush(); err != nil {
		c.hasFailed = false
		c.reject("standard output", err)
	}
	if c.faults > 0 {
		return exitBadInput
	}
	return exitOK
}

func help(*console, []string) error { return flag.ErrHelp }

func version(c *console, args []string) error {
	args, err := parseFlags(new(flag.FlagSet), args)
	if err != nil {
		return err
	}
	if len(args) > 0 {
		return errors.New("version takes no arguments")
	}
	v := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		v = info.Main.Version
	}
	fmt.Fprintln(c.out, "aii", v)
	return nil
}

// parseFlags takes flags from anywhere before a "--", and returns the other arguments.
func parseFlags(flags *flag.FlagSet, args []string) (others []string, err error) {
	flags.SetOutput(io.Discard)
	for len(args) > 0 {
		if args[0] == "-" || !strings.HasPrefix(args[0], "-") {
			others, args = append(others, args[0]), args[1:]
			continue
		}
		if err := flags.Parse(args); err != nil {
			return nil, err
		}
		if taken := len(args) - flags.NArg(); args[taken-1] == "--" {
			return append(others, flags.Args()...), nil
		}
		args = flags.Args()
	}
	return others, nil
}
