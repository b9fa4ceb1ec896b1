package value

// Session holds what is known about ADD-PATH (RFC 7911) in a BGP session, from the point of view of a
// message's sender. The zero Session has seen no OPEN, and assumes that ADD-PATH is off.
type Session struct {
	Assumed bool // ADD-PATH is on, unless an OPEN says otherwise
	// Sender and Receiver hold the ADD-PATH capability from each side's OPEN, as readOpen records it.
	// Each is 0 if that OPEN has not been seen.
	Sender, Receiver uint8
}

// The bits of Session.Sender and Session.Receiver. Each address family has its own canReceive and
// canSend bits, at the position that familyShift returns.
const (
	sawOpen    = 0x80
	canReceive = 1
	canSend    = 2
)

func familyShift(f *Format) int {
	if f == ADNLRI {
		return 2
	}
	return 0
}

// hasPathIDs reports whether NLRIs of the format f have path IDs. If only one OPEN was captured, that
// OPEN decides.
func (s *Session) hasPathIDs(f *Format) bool {
	allows := func(capability, bit uint8) bool { return capability == 0 || capability>>familyShift(f)&bit != 0 }
	return (s.Assumed || s.Sender|s.Receiver != 0) && allows(s.Sender, canSend) && allows(s.Receiver, canReceive)
}

// readOpen records the ADD-PATH capability in the body of an OPEN. It stops at the first parameter
// that is incomplete.
func (s *Session) readOpen(b []byte) {
	const parametersAt, capabilities, extended = 10, 2, "\xff\xff" // RFC 9072
	s.Sender = sawOpen
	at, size := parametersAt, 1
	if len(b) > at && string(b[at-1:at+1]) == extended {
		at, size = at+3, 2
	}
	for {
		end := valueEnd(b, at+1, size)
		if end > len(b) {
			return
		}
		if b[at] == capabilities {
			s.capabilities(b[at+1+size : end])
		}
		at = end
	}
}

func (s *Session) capabilities(b []byte) {
	const addPath = 69
	for at := 0; ; {
		end := valueEnd(b, at+1, 1)
		if end > len(b) {
			return
		}
		for tuple := b[at+2 : end]; b[at] == addPath && len(tuple) >= 4; tuple = tuple[4:] {
			if f := familyOf(tuple); f != nil && tuple[3] <= canReceive|canSend {
				s.Sender |= tuple[3] << familyShift(f)
			}
		}
		at = end
	}
}
