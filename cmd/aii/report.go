package main

import "fmt"

// maxSaid is how many errors are printed for one input, and how many notes.
const maxSaid = 100

// report says what is wrong with one argument, file or standard input.
type report struct {
	*console
	name   string // "" for standard input
	unit   string // "line" or "frame"; "" if there is only one
	errors int
	notes  int

	// Those that were neither printed nor summed up.
	unsaidErrors, unsaidNotes int
}

// place names line or frame n, or with 0 the input as a whole.
func (r *report) place(n int) string {
	switch {
	case r.name == "" && n == 0:
		return "standard input"
	case r.name == "":
		return fmt.Sprint(r.unit, " ", n)
	case r.unit == "" || n == 0:
		return r.name
	}
	return fmt.Sprint(r.name, ", ", r.unit, " ", n)
}

// Lost reports bad input, or something lost, at line or frame n.
func (r *report) Lost(n int, cause error) {
	r.errors++
	if r.errors > maxSaid {
		r.unsaidErrors++
		return
	}
	r.reject(r.place(n), cause)
}

// Note reports what is nobody's fault. One about the input as a whole is always printed.
func (r *report) Note(n int, text string) {
	if n != 0 {
		r.notes++
	}
	if n != 0 && r.notes > maxSaid {
		r.unsaidNotes++
		return
	}
	r.say(r.place(n), text)
}

// explain adds lines to the error just reported.
func (r *report) explain(lines string) {
	if r.errors <= maxSaid && !r.hasFailed {
		fmt.Fprintln(r.errs, lines)
	}
}

// Summarize says how much was not printed.
func (r *report) Summarize() {
	if r.unsaidErrors > 0 {
		r.say(r.place(0), fmt.Sprint(r.unsaidErrors, " more errors are not printed"))
	}
	if r.unsaidNotes > 0 {
		r.say(r.place(0), fmt.Sprint(r.unsaidNotes, " more notes are not printed"))
	}
	r.unsaidErrors, r.unsaidNotes = 0, 0
}
