package aii

// An LDP message, an LDP TLV and an LSP ping's sub-TLV are framed alike: two octets
// of type, two of length, and a value of that length.

const frameHeader = 4

// frameEnd returns where the message, LDP TLV or ping sub-TLV at b[at] ends. It
// is whole if the result is at most len(b).
func frameEnd(b []byte, at int) int {
	if len(b)-at < frameHeader {
		return at + frameHeader
	}
	return at + frameHeader + int(be.Uint16(b[at+2:]))
}

func appendFrame(b []byte, code uint16, length int) []byte {
	return be.AppendUint32(b, uint32(code)<<16|uint32(length))
}

// endFrame sets the length of the frame at b[at], which ends where b does.
func endFrame(b []byte, at int) { be.PutUint16(b[at+2:], uint16(len(b)-at-frameHeader)) }
