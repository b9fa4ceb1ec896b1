package replay

import (
	"fmt"
	"strconv"

	"github.com/aii/aii/cmd/aii/internal/capture"
)

// Place is a frame. The file's name is there only if there are several.
type Place struct {
	File  string
	Frame int // 0 for none
}

func (p Place) String() string {
	if p.File == "" {
		return "frame " + strconv.Itoa(p.Frame)
	}
	return fmt.Sprintf("frame %d of %+q", p.Frame, p.File)
}

// spot is a Place in one word: the file's number, and then the frame's.
type spot uint64

const frameBits = 40

// stamp is a frame, with its place in the order of all the files. The zero stamp is none.
type stamp struct {
	serial int
	spot   spot
}

func stampOf(o *capture.Origin) stamp {
	return stamp{serial: o.Serial, spot: spot(o.File())<<frameBits | spot(o.Frame)}
}

func (s stamp) isSet() bool { return s.serial != 0 }

func (s stamp) file() int { return int(s.spot >> frameBits) }

func (s stamp) isInFileOf(other stamp) bool { return s.isSet() && s.file() == other.file() }

func later(a, b stamp) stamp {
	if b.serial > a.serial {
		return b
	}
	return a
}

func (n *Network) place(at spot) Place {
	p := Place{Frame: int(at & (1<<frameBits - 1))}
	if n.files != nil && p.Frame != 0 {
		p.File = n.files[at>>frameBits]
	}
	return p
}
