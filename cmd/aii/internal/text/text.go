// Package text turns text into lines, and hex into octets.
//
// In goes UTF-8 or UTF-16 as people and tools write it: plain hex, or the dumps
// of tcpdump, Wireshark, xxd and hexdump. Out come lines or octets, each with its
// line number. It knows nothing of what the octets mean.
package text

import "strconv"

// Quote makes input short, and safe for a terminal.
func Quote(text string) string {
	const most = 40
	if len(text) > most {
		return strconv.QuoteToASCII(text[:most]) + "..."
	}
	return strconv.QuoteToASCII(text)
}
