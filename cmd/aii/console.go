package main

import (
	"bufio"
	"fmt"
	"io"
)

// console is a command's three streams.
type console struct {
	in        io.Reader
	out       *bufio.Writer
	errs      io.Writer
	faults    int  // how much bad input has been reported
	hasFailed bool // out has, so the input is being given up
}

// say writes to standard error, after the results that came before.
func (c *console) say(where, text string) {
	c.out.Flush()
	if !c.hasFailed {
		fmt.Fprintf(c.errs, "aii: %s: %s\n", where, text)
	}
}

// reject reports bad input.
func (c *console) reject(where string, err error) {
	c.faults++
	c.say(where, err.Error())
}

// flushing returns r, which then shows the results so far before it waits for more input.
func (c *console) flushing(r io.Reader) io.Reader { return flushingReader{c, r} }

type flushingReader struct {
	*console
	r io.Reader
}

func (f flushingReader) Read(p []byte) (int, error) {
	if err := f.out.Flush(); err != nil {
		f.hasFailed = true
		return 0, err
	}
	return f.r.Read(p)
}
