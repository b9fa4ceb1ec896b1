// Package text splits text into lines, and decodes hex into octets.
//
// Its input is UTF-8 or UTF-16 as people and tools write it: plain hex, or the dumps of tcpdump,
// Wireshark, xxd and hexdump. Its output is lines or octets, each with its line number. The package
// does not interpret the octets.
package text

import "strconv"

// Quote shortens and quotes text from the input, so that it is safe to print on a terminal.
func Quote(text string) string {
	const limit = 40
	if len(text) > limit {
		return strconv.QuoteToASCII(text[:limit]) + "..."
	}
	return strconv.QuoteToASCII(text)
}
