package aii

import "strconv"

// textRoom holds the text of any of the five formats, so that String
// allocates only its result.
const textRoom = 96

func appendDecimal(b []byte, v uint32) []byte { return strconv.AppendUint(b, uint64(v), 10) }

// appendQuad appends v in the form of an IPv4 address.
func appendQuad(b []byte, v uint32) []byte { return addrOf(v).AppendTo(b) }

func appendHex[T text](b []byte, value T) []byte {
	const digits = "0123456789abcdef"
	for i := range len(value) {
		b = append(b, digits[value[i]>>4], digits[value[i]&0xf])
	}
	return b
}

// appendCircuit appends ":192.0.2.1:100", the end of a Type 2 and of an ICC.
func appendCircuit(b []byte, prefix, acID uint32) []byte {
	return appendDecimal(append(appendQuad(append(b, ':'), prefix), ':'), acID)
}
