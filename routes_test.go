package aii_test

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/aii/aii"
	"pgregory.net/rapid"
)

func routeList[N aii.ADNLRI | aii.MSPWNLRI](row []byte, addPath bool) string {
	var list []string
	for r, err := range aii.Routes[N](row, addPath) {
		if e, ok := err.(*aii.Error); ok {
			list = append(list, fmt.Sprint(sentinelName(e.Err), " at ", e.Offset))
		} else {
			list = append(list, r.String())
		}
	}
	return strings.Join(list, "; ")
}

func TestRoutes(t *testing.T) {
	const mspw, ad, vpls = "800000fde9000000010000fde9c0000201", "000c0000fde800000001c0000201", "00110000fde800000003000100010008000101"
	mspws, ads := routeList[aii.MSPWNLRI], routeList[aii.ADNLRI]
	equal(t, "under ADD-PATH", mspws(unhex("00000000"+mspw), true), "path=0 rd=65001:1 65001:192.0.2.1:0/64")
	equal(t, "a bad length", mspws(unhex("00 0800"+mspw), false), "path=0 rd=0:0 0:0.0.0.0:0/0; ErrMalformed at 1")
	equal(t, "a cut path ID", mspws(unhex("00000007 00 000000"), true), "path=7 rd=0:0 0:0.0.0.0:0/0; ErrTruncated at 5")
	equal(t, "a path ID alone", mspws(unhex("00000007"), true), "ErrTruncated at 4")
	equal(t, "RFC 4761 first", ads(unhex("00000001"+vpls+"00000002"+ad), true), "ErrKind at 4; path=2 rd=65000:1 pe=192.0.2.1")
	equal(t, "a short NLRI", ads(unhex("000100"+ad), false), "ErrMalformed at 0")
	equal(t, "End-of-RIB", ads(nil, true), "")
	for r := range aii.Routes[aii.ADNLRI](unhex("00000001"+ad+"00000002"+ad), true) {
		equal(t, "the first path ID", r.PathID, 1)
		break
	}
	row := unhex("00000001" + mspw + "00000002" + mspw)
	noAllocs(t, "Routes", func() error { return firstError(row) })
}

func firstError(row []byte) error {
	for _, err := range aii.Routes[aii.MSPWNLRI](row, true) {
		if err != nil {
			return err
		}
	}
	return nil
}

// checkRoutes holds Routes to the reference of one NLRI.
func checkRoutes[N aii.ADNLRI | aii.MSPWNLRI](t tester, row []byte, addPath bool, reference func([]byte) verdict, marshal func(N) ([]byte, error)) {
	rest, ended := row, false
	for r, err := range aii.Routes[N](slices.Clip(row), addPath) {
		equal(t, "it should have ended", ended || len(rest) == 0, false)
		want := verdict{err: aii.ErrTruncated}
		if !addPath {
			want = reference(rest)
		} else if len(rest) >= 4 {
			equal(t, "the path ID", r.PathID, binary.BigEndian.Uint32(rest))
			rest = rest[4:]
			want = reference(rest)
		}
		if want.err != nil {
			equal(t, "the offset", wantError(t, err, want.err).Offset, len(row)-len(rest))
		} else {
			noError(t, err)
			equal(t, "the NLRI", string(must(marshal(r.NLRI))), string(want.octets))
		}
		rest, ended = rest[want.n:], want.err != nil && want.err != aii.ErrKind
	}
	equal(t, "it read the whole row", ended || len(rest) == 0, true)
}

func checkRow(t tester, row []byte) {
	for _, addPath := range []bool{false, true} {
		checkRoutes(t, row, addPath, refADNLRI, aii.ADNLRI.MarshalBinary)
		checkRoutes(t, row, addPath, refMSPWNLRI, aii.MSPWNLRI.MarshalBinary)
	}
}

func TestRoutesAgainstReference(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		nlri, idSize := wireTypes[oneOf(t, "type", "ADNLRI", "MSPWNLRI")], oneOf(t, "path ID size", 0, 4)
		var row []byte
		for range rapid.IntRange(0, 4).Draw(t, "count") {
			row = join(row, genBytes(idSize, idSize).Draw(t, "path ID"), nlri.sample(t))
		}
		checkRow(t, row)
		checkRow(t, damage(t, row, rapid.Byte()))
	})
}

func FuzzRoutes(f *testing.F) {
	addSeeds(f, wireSeeds(f), func(b []byte) bool { return refADNLRI(b).octets != nil || refMSPWNLRI(b).n == len(b) })
	f.Fuzz(func(t *testing.T, row []byte) { checkRow(t, row) })
}
