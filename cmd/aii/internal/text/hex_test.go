package text

import (
	"encoding/hex"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"pgregory.net/rapid"
)

// read returns each value in hex, or its line number and error.
func read(r io.Reader) (values []string) {
	for v := range Values(r, nil) {
		if v.Err != nil {
			values = append(values, fmt.Sprintf("line %d: %v", v.Line, v.Err))
		} else {
			values = append(values, hex.EncodeToString(v.Octets))
		}
	}
	return values
}

func wantValues(t *testing.T, in string, want ...string) {
	t.Helper()
	got := read(strings.NewReader(in))
	matches := func(g, w string) bool { return g == w || strings.HasPrefix(w, "line") && strings.HasPrefix(g, w) }
	if !slices.EqualFunc(got, want, matches) {
		t.Errorf("%.300q gives %.300q, want %q", in, got, want)
	}
}

func utf16LE(s string) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(s)) {
		b = append(b, byte(unit), byte(unit>>8))
	}
	return string(b)
}

func utf16BE(s string) string {
	b := []byte(utf16LE(s))
	for pair := range slices.Chunk(b, 2) {
		slices.Reverse(pair)
	}
	return string(b)
}

func TestPlainHex(t *testing.T) {
	for _, in := range []string{
		"8100050E0a0b", "81 00 05 0e 0a 0b", "81:00:05:0e:0a:0b", "81: 00: 05: 0e: 0a: 0b", "81,00,05,0e,0a,0b,", "0x8100050e0a0b",
		"0x81, 0X00, 0x05, 0x0e, 0x0a, 0x0b", "0x810x000x050x0e0x0a0x0b", `\x81\x00\x05\x0e\x0a\x0b`, "8100 050e 0a0b", "8100  050e  0a0b",
		"8100:050e:0a0b", "81 0005 0e 0a0b", "8100 05 0e0a0b", "0x8100 0x050e 0x0a0b", "\t81\t00\u00a005 0e0a0b  # why", "8100050e 0a 0b",
	} {
		wantValues(t, in, "8100050e0a0b")
	}
	wantValues(t, "0000\n0011 0000fde800000003\n000c 0000 fde8\n0000 0000", "0000", "00110000fde800000003", "000c0000fde8", "00000000")
}

func TestEncodings(t *testing.T) {
	const text = "# é 😀\r\n\r\n0000\r\n  # more\r\nzz\r\n0100"
	for _, in := range []string{
		text, "\ufeff" + text, strings.ReplaceAll(text, "\r", ""), strings.ReplaceAll(text, "\n", ""), strings.ReplaceAll(text, "\n0", "\n\ufeff0"),
		utf16LE("\ufeff" + text), utf16BE("\ufeff" + text), utf16LE(text), utf16BE(text),
	} {
		wantValues(t, in, "0000", "line 5", "0100")
		if got := read(iotest.OneByteReader(strings.NewReader(in))); !slices.Equal(got, read(strings.NewReader(in))) {
			t.Errorf("%q, read a byte at a time, gives %q", in, got)
		}
	}
	wantValues(t, utf16LE("0000\n0100")+"0", "0000", "line 2: the UTF-16 input ends")
	wantValues(t, utf16LE(strings.Repeat("00", 5000)+"#"+strings.Repeat("é", 5000)), strings.Repeat("00", 5000))
}

// Each file is the output of the tool in its name, for these octets.
func TestDumpsOfRealTools(t *testing.T) {
	want := hex.EncodeToString([]byte("\xc8\x50cafe 00 #| ab " + strings.Repeat("\x00", 48) + "de ad be ef 01 2ab"))
	paths, _ := filepath.Glob(filepath.Join("testdata", "dumps", "*.txt"))
	if len(paths) == 0 {
		t.Fatal("no dumps")
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		dump := string(data)
		wantValues(t, dump+dump+"81000500\n"+dump+"0200", want, want, "81000500", want, "0200")
		wantValues(t, utf16LE("\ufeff"+strings.ReplaceAll(dump, "\n", "\r\n\r\n# note\r\n")), want)
	}
}

// dumpStyle imitates a tool.
type dumpStyle struct {
	offset        string // a format, with the space after it
	group, middle int    // octets per group; extra spaces after eight octets
	gap           int    // spaces before the text column
	text          func(column string) string
}

var dumpStyles = map[string]dumpStyle{
	"xxd":          {"%08x: ", 2, 0, 2, strings.Clone},
	"tcpdump -X":   {"\t0x%04x:  ", 2, 0, 2, func(s string) string { return strings.ReplaceAll(s, " ", ".") }},
	"tshark -x":    {"%04x  ", 1, 0, 3, strings.Clone},
	"hexdump -C":   {"%08x  ", 1, 1, 2, func(s string) string { return "|" + s + "|" }},
	"no text":      {"%04x   ", 1, 1, 0, func(string) string { return "" }},
	"middle dots":  {"%04x   ", 1, 0, 3, func(s string) string { return strings.ReplaceAll(s, ".", "·") }},
	"a TCP stream": {"    %08X  ", 1, 1, 3, func(s string) string { return strings.TrimSpace(s[:min(8, len(s))] + " " + s[min(8, len(s)):]) }},
}

func (s dumpStyle) format(b []byte) (dump string) {
	for at := 0; at < len(b); at += 16 {
		var groups, column string
		for i, o := range b[at:min(at+16, len(b))] {
			if i > 0 && i%s.group == 0 {
				groups += " "
			}
			if i == 8 {
				groups += strings.Repeat(" ", s.middle)
			}
			groups += fmt.Sprintf("%02x", o)
			if o < ' ' || o > '~' {
				o = '.'
			}
			column += string(rune(o))
		}
		dump += fmt.Sprintf(s.offset+"%-*s%s\n", at, 32+16/s.group-1+s.middle+s.gap, groups, s.text(column))
	}
	return dump
}

// readsBothWays reports whether the dump of b without a text column is one row,
// which is also a dump of its first eight octets with a text column.
func readsBothWays(b []byte) bool {
	if len(b) <= 8 {
		return false
	}
	firstHalf, secondHalf := string(b[:8]), fmt.Sprintf("% x", b[8:])
	return len(secondHalf) <= 8 && strings.ReplaceAll(firstHalf, " ", "") == hex.EncodeToString(b[8:])
}

func checkDumps(b []byte) error {
	for name, style := range dumpStyles {
		dump := style.format(b)
		want := []string{hex.EncodeToString(b), hex.EncodeToString(b)}
		if name == "no text" && readsBothWays(b) {
			cause := fmt.Sprintf(`ambiguous: "% x" may be octets or the text column`, b[8:])
			want = []string{"line 1: " + cause, "line 2: " + cause}
		}
		if got := read(strings.NewReader(dump + dump)); !slices.Equal(got, want) {
			return fmt.Errorf("%s:\n%s gives %q, want %q", name, dump, got, want)
		}
	}
	return nil
}

func TestTextColumnIsNeverData(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		if err := checkDumps(rapid.SliceOfN(rapid.SampledFrom([]byte("33ab  #|.:\x00\xff")), 1, 40).Draw(t, "octets")); err != nil {
			t.Fatal(err)
		}
	})
}

// Random octets seldom make a row whose last groups equal the text column of its first groups.
func TestRowsThatEndInTheirOwnText(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		end := rapid.SliceOfN(rapid.Byte(), 1, 6).Draw(t, "end")
		start := []byte(hex.EncodeToString(end))
		for range rapid.IntRange(0, 8).Draw(t, "spaces") {
			start = slices.Insert(start, rapid.IntRange(0, len(start)).Draw(t, "at"), ' ')
		}
		row := fmt.Appendf(nil, "%-8s%s", start, end)
		above := rapid.SampledFrom([]string{"", "0123456789abcdef", strings.Repeat(" ", 16)}).Draw(t, "above")
		if err := checkDumps(append([]byte(above), row...)); err != nil {
			t.Fatal(err)
		}
	})
}

func TestOtherRowsTellOctetsFromText(t *testing.T) {
	const (
		row    = "33 30 20 20 20 20 20 20  30\n"
		eight  = "3330202020202020"
		narrow = "00 01 02 03 04 05 06 07"
		wide   = narrow + "  08 09 0a 0b 0c 0d 0e 0f"
		doubt  = `ambiguous: "30" may be octets or the text column`
	)
	wantValues(t, "0000  "+row, "line 1: "+doubt)
	wantValues(t, "0030  "+row, "line 1: "+doubt)
	wantValues(t, "0000  "+row+"0008  00", eight+"00")
	wantValues(t, "0000  "+row+"0008", eight)
	wantValues(t, "0000  "+row+"0008  "+row, eight+eight)
	wantValues(t, "0000  "+narrow+"  ........\n0008  "+row, "0001020304050607"+eight)
	wantValues(t, "0000  "+wide+"\n0010  "+row, "000102030405060708090a0b0c0d0e0f"+eight+"30")
	wantValues(t, "0000  "+wide+"  ................\n0010  "+row, "line 2: "+doubt)
	wantValues(t, "0000  00 01 02 03\n0004  "+row, "line 2: "+doubt)
	// As xxd -c4 prints it.
	wantValues(t, "00000000: 6361 6665  cafe", `line 1: ambiguous: "cafe"`)
	wantValues(t, "00000000: 6361 6665  cafe\n00000004: 6265 6566  beef", "6361666562656566")
	// These text columns cannot be read as groups of hex all the way to their ends.
	wantValues(t, "0000  33 30 20 78 20 20 20 20  30 x", "3330207820202020")
	wantValues(t, "0000  33 30 20 33 33 33 33 20  30 3333", "3330203333333320")
}

func FuzzDumps(f *testing.F) {
	f.Add([]byte("3333333333333333ab"))
	f.Add([]byte("30      0"))
	f.Add([]byte("0123456789abcdef30      0"))
	f.Add([]byte("de ad be ef #| \x00\xff"))
	f.Fuzz(func(t *testing.T, b []byte) {
		if len(b) == 0 || len(b) > 100 {
			return
		}
		if err := checkDumps(b); err != nil {
			t.Fatal(err)
		}
	})
}

func TestOddDumps(t *testing.T) {
	wantValues(t, "0030   61 62 63 64   abcd\n0034   61   a", "6162636461") // an excerpt
	wantValues(t, "0x0030:  6162\n0x0030:  6364", "6162", "6364")
	wantValues(t, "0000 81 00 05 00 ....", "81000500")
	wantValues(t, "0000  81 00 05 00  # why", "81000500")
	wantValues(t, "0000  81 00 05 00    edited", "81000500")
	wantValues(t, "0: 81 00\n2: 05 00", "81000500")
	wantValues(t, "000000 81 00\n000002\n000003", "8100", "000003")
	wantValues(t, "0000  8100 0500\n0004  0102", "810005000102")
	wantValues(t, "0000: "+strings.Repeat("ab ", 256), strings.Repeat("ab", 256))
	wantValues(t, "0031   81 00   ··", "8100")
	wantValues(t, "0000  33 33 33 33 33 33 33 20  33 33 333", `line 1: "333" is not a group`)
	wantValues(t, "0000: 00\n*\n100000:", strings.Repeat("00", maxLine))
}

func TestBadHex(t *testing.T) {
	for in, cause := range map[string]string{
		"810":                   `line 1: "810" has an odd number`,
		"8 1":                   `line 1: "8" has an odd number`,
		strings.Repeat("z", 40): `line 1: "` + strings.Repeat("z", 40) + `" is not hex`,
		strings.Repeat("z", 41): `line 1: "` + strings.Repeat("z", 40) + `"... is not hex`,
		"0000:\n*\n0010: 00":    "line 3: the offset is 0x10",
		"0000  |..|":            `line 1: "|..|" is not a group`,
		"0000  " + strings.Repeat("00 ", 16) + " ab cd": `line 1: ambiguous: "ab cd"`,
		"0x81,0x0":                            `line 1: "0" has an odd number`,
		"0x 81":                               `line 1: "0x" has a prefix without digits`,
		"81g0":                                `line 1: "81g0" is not hex`,
		"81\x1b[2J":                           `line 1: "81\x1b[2J" is not hex`,
		",":                                   "line 1: no hex digits",
		"*":                                   `line 1: "*" is not hex`,
		"0000:":                               "line 1: no hex digits",
		"0030 81 00 05 00":                    `line 1: ambiguous: "0030" may be an offset`,
		"0004  81 00 05 00":                   `line 1: ambiguous: "0004" may be an offset`,
		"0000 61 62 ab":                       `line 1: ambiguous: "ab" may be octets or the text column`,
		"0000  81 00   05 00":                 `line 1: ambiguous: "05 00" may be`,
		"0000000 0081 0005\n0000004":          "line 1: ambiguous: hexdump and od swap",
		"0000  81 0 05 00":                    `line 1: "0" is not a group`,
		"0000  8g 00":                         `line 1: "8g" is not a group`,
		"0000: 8100 05 00":                    `line 1: "00" is not a group`,
		"0000: " + strings.Repeat("00 ", 257): "line 1: a row of a dump has over 256",
		"0000: 8100\n0004: 0500\n0006: 00":    "line 2: the offset is 0x4, but the rows before it end at 0x2",
		"00000000  81 00  |..|\n00000012":     "line 2: the offset is 0x12",
		"0000: 8100\n*\n0005: 00":             "line 3: the offset is 0x5",
		"0000: 8100\n*":                       `line 1: the dump ends in "*"`,
		"0000: 8100\n*\nffffffffffffffff: 00": "line 3: the dump is over 1 MiB",
	} {
		wantValues(t, in+"\n0100", cause, "0100")
	}
}

func TestSizeLimits(t *testing.T) {
	full := strings.Repeat("ab", maxLine/2)
	wantValues(t, full+"\r\n"+full+"a\r\n"+full+full+"\nzz\n"+full+"a", full, "line 2: the line is over 1 MiB", "line 3: the line is over", "line 4", "line 5: the line is over")
	padded := func(size int) string {
		return "0000: 00 #" + strings.Repeat("x", size-len("0000: 00 #\n0001: 01\n")) + "\n0001: 01\n"
	}
	wantValues(t, padded(maxLine)+padded(maxLine+1), "0001", "line 4: the dump is over 1 MiB")
	var dump strings.Builder
	for at := 0; dump.Len() < 2*maxLine; at += 16 {
		fmt.Fprintf(&dump, "%04x  %s\n", at, strings.Repeat("00 ", 16))
	}
	if got := read(strings.NewReader(dump.String() + "0100")); len(got) != 2 || !strings.HasSuffix(got[0], "the dump is over 1 MiB") || got[1] != "0100" {
		t.Errorf("a long dump gives %.200q", got)
	}
	if got := read(zeros{}); len(got) != 2 || got[1] != "line 1: "+errEndless.Error() {
		t.Errorf("an endless line gives %q", got)
	}
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) { return copy(p, strings.Repeat("0", len(p))), nil }

func TestBinaryInputIsOneError(t *testing.T) {
	r := rand.NewChaCha8([32]byte{})
	for _, start := range []string{"", "\n\n", "A\x00", "\x00\x01", "\x7fELF", "\xff\xfe\x00\x00\x01\x00"} {
		noise := make([]byte, 100_000)
		r.Read(noise)
		if start == "A\x00" || start == "\xff\xfe\x00\x00\x01\x00" {
			clear(noise[:300])
		}
		wantValues(t, start+string(noise), "line 1: the input is binary")
	}
	wantValues(t, "0100\n#"+strings.Repeat("x", 5000)+"\n\x00\x00\x01\n0200", "0100", "line 3: the input is binary")
	wantValues(t, "0100\n\x00\n0200\n\x1b[0m\x1b[0m", "0100", "line 2", "0200", "line 4")
}

func TestWhatTcpdumpPrints(t *testing.T) {
	const under = "\n    192.0.2.1.646 > 192.0.2.2.49152: Flags [P.]\n\t  10: not a row\n\t  0x0000:  0200\n\t0x0000:  0300 [|ldp]\n\t0x0000:  0100\n\t  Label: 16\n\t0x0000:  4500  E.\n\t0x0002:  00  .\n"
	for _, summary := range []string{
		"22:13:20.000000 IP (tos 0xc0)", "    1  22:13:20.000000 MPLS (label 18)", "1700000000.000000 IP 192.0.2.1.646", " 00:00:00.000021 ARP, Request",
		"2023-11-14 22:13:20.000000000 eth0  Out IP6 (class 0xc0)", "IP6 (hlim 255)", "7  IP (tos 0x0)", " In 00:00:5e:00:53:01 ethertype IPv4", "eth0  Out IP 192.0.2.1.646", "00:00:5e:00:53:01 > 00:00:5e:00:53:02, ethertype IPv4",
	} {
		var got []string
		for v := range Values(strings.NewReader(summary+under+"  0300\n0x0000:  0400\n  fred"), nil) {
			got = append(got, fmt.Sprintf("%x %v %v", v.Octets, v.Tcpdump, v.Err != nil))
		}
		if want := []string{" true false", "0100 true false", "450000 true false", "0300 false false", "0400 false false", " false true"}; !slices.Equal(got, want) {
			t.Errorf("after %q: %q, want %q", summary, got, want)
		}
	}
}

// FuzzValues checks that any text gives the same values in another encoding.
func FuzzValues(f *testing.F) {
	for _, seed := range []string{`0x81,\x00:05 00 # c`, "0000: 8100\n*\n0008: 00", dumpStyles["hexdump -C"].format([]byte("fred")), "0030 81 00\r\n", "IP a\n b\n 0x0000: 45"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		want := read(strings.NewReader(text))
		if strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && (r < ' ' || r > '~') }) {
			return
		}
		if got := read(strings.NewReader(utf16LE("\ufeff" + strings.ReplaceAll(text, "\n", "\r\n")))); !slices.Equal(got, want) {
			t.Fatalf("as UTF-16: %q, want %q", got, want)
		}
	})
}
