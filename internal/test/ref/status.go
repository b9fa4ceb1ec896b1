package ref

import (
	"fmt"
	"slices"

	"github.com/aii/aii"
)

// assignedStatuses has the first and last code of each run in IANA's Status Code Name Space.
var assignedStatuses = [][2]aii.Status{
	{0x00, 0x35}, {0x37, 0x3c}, {0x40, 0x40}, {0x4a, 0x4c}, {0x00010001, 0x00010007}, {0x00010010, 0x00010011},
	{0x01000001, 0x01000005}, {0x04000001, 0x0400001a}, {0x20000000, 0x20000004},
}

// fatalStatuses has the rows of that registry with E = 1.
var fatalStatuses = []aii.Status{1, 2, 3, 5, 7, 8, 9, 10, 16, 17, 18, 19, 20, 24, 25, 27, 28, 29, 30, 31, 33, 34, 35, 0x32, 0x33, 0x3b, 0x3c, 0x4c, 0x20000003}

func IsAssigned(s aii.Status) bool {
	return slices.ContainsFunc(assignedStatuses, func(run [2]aii.Status) bool { return run[0] <= s && s <= run[1] })
}

func IsFatal(s aii.Status) bool { return slices.Contains(fatalStatuses, s) }

// TextOfStatus returns the text of a status. It takes the name of an assigned code from
// the codec, whose table is tested separately.
func TextOfStatus(s aii.Status) string {
	if IsAssigned(s) {
		return s.String()
	}
	return fmt.Sprintf("0x%08x", uint32(s))
}
