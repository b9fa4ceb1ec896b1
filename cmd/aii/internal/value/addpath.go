package value

// Session is what is known of a BGP session's ADD-PATH (RFC 7911), seen from a
// message's sender. Its zero value knows nothing, and takes it to be off.
type Session struct {
	Assumed bool // on, unless an OPEN says otherwise
	// The offers of the two OPENs, as open notes them.
	Sender, Receiver uint8
}

// An offer has this bit, and for each family the capability's two bits.
const (
	sawOpen    = 0x80
	canReceive = 1
	canSend    = 2
)

func offerShift(f *Format) int {
	if f == ADNLRI {
		return 2
	}
	return 0
}

// hasPathIDs goes by one OPEN if only one was captured.
func (s *Session) hasPathIDs(f *Format) bool {
	allows := func(offer, bit uint8) bool { return offer == 0 || offer>>offerShift(f)&bit != 0 }
	return (s.Assumed || s.Sender|s.Receiver != 0) && allows(s.Sender, canSend) && allows(s.Receiver, canReceive)
}

// open notes the offer in an OPEN's body, as far as that can be read.
func (s *Session) open(b []byte) {
	const parametersAt, capabilities, extended = 10, 2, "\xff\xff" // RFC 9072
	s.Sender = sawOpen
	at, size := parametersAt, 1
	if len(b) > at && string(b[at-1:at+1]) == extended {
		at, size = at+3, 2
	}
	for {
		end := counted(b, at+1, size)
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
		end := counted(b, at+1, 1)
		if end > len(b) {
			return
		}
		for tuple := b[at+2 : end]; b[at] == addPath && len(tuple) >= 4; tuple = tuple[4:] {
			if f := familyOf(tuple); f != nil && tuple[3] <= canReceive|canSend {
				s.Sender |= tuple[3] << offerShift(f)
			}
		}
		at = end
	}
}
