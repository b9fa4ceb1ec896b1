package capture

import (
	"encoding/binary"
	"math"
	"time"
)

// A pcap file, with sizes in octets:
//
//	header:  magic 4, version 4, unused 8, snap length 4, flags 2 and link type 2
//	record:  seconds 4, fraction 4, length kept 4, length on the wire 4, the frame

// readPcap reads what follows the magic number.
func readPcap(s *source, magic string, each func(frame)) error {
	var order binary.ByteOrder = binary.LittleEndian
	if magic == microBig || magic == nanoBig {
		order = be
	}
	unit := int64(time.Microsecond)
	if magic == nanoBig || magic == nanoLittle {
		unit = 1
	}
	header, err := s.next(20)
	if err != nil {
		return err
	}
	link, head := linkType(order.Uint32(header[16:])), make([]byte, 16)
	for {
		if more, err := s.start(head); !more {
			return err
		}
		kept := order.Uint32(head[8:])
		if kept > maxFrame {
			return damaged("the frame's length", kept)
		}
		data, err := s.next(int(kept))
		if err != nil {
			return err
		}
		at := time.Unix(int64(order.Uint32(head)), unit*int64(order.Uint32(head[4:])))
		each(frame{link: link, time: at, data: data, size: wireSize(order.Uint32(head[12:]))})
	}
}

// wireSize keeps a length within an int on any CPU.
func wireSize(n uint32) int { return int(min(n, math.MaxInt32/2)) }
