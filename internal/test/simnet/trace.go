package simnet

import (
	"flag"
	"fmt"
	"os"
	"strings"
)

var traceFile = flag.String("simnet.trace", "", "a file for all that has happened in a simulated network that fails")

func (n *Network) trace(node *Node, verb string, what ...fmt.Stringer) {
	if *traceFile != "" {
		n.history = append(n.history, fmt.Sprint(node.Addr, " ", verb, " ", what))
	}
}

// Fatalf writes the trace file, if one was requested, and fails the test.
func (n *Network) Fatalf(format string, args ...any) {
	if *traceFile != "" {
		text := strings.Join(append(n.history, fmt.Sprintf(format, args...)), "\n")
		if err := os.WriteFile(*traceFile, []byte(text+"\n"), 0o644); err != nil {
			n.T.Fatalf("%v", err)
		}
	}
	n.T.Fatalf(format, args...)
}
