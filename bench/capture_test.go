package bench

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/aii/aii"
)

// captureWriter writes one LDP session as raw IP, in segments of up to 1,448 octets.
type captureWriter struct {
	*bufio.Writer
	frames uint32
	seq    [2]uint32
}

var be = binary.BigEndian

func (w *captureWriter) pdu(from int, messages []byte) {
	hosts, ports := [2]string{"\xc0\x00\x02\x01", "\xc0\x00\x02\x02"}, [2]string{"\xc0\x00", "\x02\x86"}
	pdu := be.AppendUint16([]byte{0, 1}, uint16(6+len(messages)))
	pdu = slices.Concat(pdu, []byte(hosts[from]), []byte{0, 0}, messages)
	for segment := range slices.Chunk(pdu, 1448) {
		size := uint32(40 + len(segment))
		w.frames++
		var b []byte
		for _, word := range []uint32{1_700_000_000 + w.frames/1e6, w.frames % 1e6, size, size, 0x4500<<16 | size, 0x4000, 0xff06 << 16} {
			b = be.AppendUint32(b, word)
		}
		b = append(b, hosts[from]+hosts[1-from]+ports[from]+ports[1-from]...)
		for _, word := range []uint32{w.seq[from], w.seq[1-from], 0x5018ffff, 0} {
			b = be.AppendUint32(b, word)
		}
		w.Write(append(b, segment...))
		w.seq[from] += uint32(len(segment))
	}
}

func createCapture(path string) (w *captureWriter, finish func()) {
	f := must(os.Create(path))
	w = &captureWriter{Writer: bufio.NewWriter(f)}
	w.WriteString("\xa1\xb2\xc3\xd4\x00\x02\x00\x04\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\xff\xff\x00\x00\x00\x65")
	return w, func() {
		w.Flush()
		f.Close()
	}
}

// writeGroups writes a capture in which two routers map n pseudowires in groups of ten, and one of
// them reports a fault for each group.
func writeGroups(path string, n int) {
	w, finish := createCapture(path)
	defer finish()
	fifty := func(from, first int, message func(i int) aii.Message) {
		var messages []byte
		for i := first; i < first+50; i++ {
			messages = must(message(i).AppendTo(messages))
		}
		w.pdu(from, messages)
	}
	mapping := func(i int) aii.Message {
		fec := aii.PWidFEC{PWType: aii.PWTypeEthernet, GroupID: uint32(i / 10), PWID: uint32(1 + i), Params: mtu1500}
		return aii.Message{Type: aii.LabelMapping, ID: uint32(i), FEC: fec.FEC(), Label: uint32(16 + i), HasPWStatus: true}
	}
	for first := 0; first < n; first += 50 {
		fifty(0, first, mapping)
		fifty(1, first, mapping)
	}
	for first := 0; first < n/10; first += 50 {
		fifty(0, first, func(group int) aii.Message {
			fec := aii.PWidFEC{PWType: aii.PWTypeEthernet, GroupID: uint32(group), GroupWildcard: true}
			return aii.Message{FEC: fec.FEC()}.Notify(aii.PWACReceiveFault)
		})
	}
}

// writeCapture writes a capture in which each sending router sends n mappings, with perPDU of them in
// each PDU.
func writeCapture(path string, routers, n, perPDU int, kind string) {
	w, finish := createCapture(path)
	defer finish()
	for first := 0; first < n; first += perPDU {
		for from := range routers {
			var messages []byte
			for i := first; i < min(first+perPDU, n); i++ {
				end := pseudowireKinds[kind](from, 1-from, i)
				m := aii.Message{Type: aii.LabelMapping, ID: uint32(i), FEC: end.FEC, Params: end.Params}
				m.Label, m.HasPWStatus = uint32(16+i%1_000_000), true
				messages = must(m.AppendTo(messages))
			}
			w.pdu(from, messages)
		}
	}
}

// counter is a writer that counts the occurrences of one byte.
type counter struct {
	of byte
	n  int
}

func (c *counter) Write(p []byte) (int, error) {
	c.n += bytes.Count(p, []byte{c.of})
	return len(p), nil
}

var peakPattern = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// runToEnd runs the command, and returns its peak memory in MB as sampled from Linux's /proc. The
// figure from wait(2) would include the memory of this process.
func runToEnd(b *testing.B, out io.Writer, name string, args ...string) (peak float64) {
	cmd := exec.Command(name, args...)
	cmd.Stdout = out
	check(b, cmd.Start())
	done := make(chan error)
	go func() { done <- cmd.Wait() }()
	for tick := time.Tick(20 * time.Millisecond); ; {
		select {
		case err := <-done:
			check(b, err)
			return peak
		case <-tick:
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", cmd.Process.Pid))
			if m := peakPattern.FindSubmatch(status); m != nil {
				peak = must(strconv.ParseFloat(string(m[1]), 64)) / 1000
			}
		}
	}
}

func buildCommand(b *testing.B) (command, capture string) {
	command = filepath.Join(b.TempDir(), "aii")
	runToEnd(b, nil, "go", "build", "-C", "..", "-o", command, "./cmd/aii")
	return command, filepath.Join(b.TempDir(), "ldp.pcap")
}

// running returns a benchmark of a command that must print the given number of lines.
func running(lines int, name string, args ...string) func(*testing.B) {
	return func(b *testing.B) {
		if _, err := exec.LookPath(name); err != nil {
			b.Skip(err)
		}
		for range b.N {
			got := counter{of: '\n'}
			b.ReportMetric(runToEnd(b, &got, name, args...), "peak-MB")
			if got.n != lines {
				b.Fatalf("%d lines, want %d", got.n, lines)
			}
		}
	}
}

// BenchmarkCapture compares the command, printing every field of each mapping as JSON, with tshark,
// printing only the PW ID and label.
func BenchmarkCapture(b *testing.B) {
	command, path := buildCommand(b)
	for _, c := range []struct{ n, perPDU int }{{300_000, 90}, {300_000, 1}, {3_000_000, 90}} {
		b.Run(fmt.Sprintf("n=%d/per-pdu=%d", c.n, c.perPDU), func(b *testing.B) {
			writeCapture(path, 1, c.n, c.perPDU, "128")
			if c.n == 300_000 {
				pdus := (c.n + c.perPDU - 1) / c.perPDU
				b.Run("impl=peer", running(pdus, "tshark", "-n", "-r", path, "-Y", "ldp", "-T", "fields",
					"-e", "ldp.msg.tlv.fec.pw.pwid", "-e", "ldp.msg.tlv.generic.label"))
			}
			b.Run("impl=aii", running(c.n, command, "decode", "--json", path))
		})
	}
}

// BenchmarkStatus compares status with "decode --json" on the same capture, in which all pseudowires
// are up. It then measures FEC 128s in groups of ten, where a wildcard reports a fault for each group.
func BenchmarkStatus(b *testing.B) {
	const n = 100_000
	command, path := buildCommand(b)
	for _, kind := range []string{"128", "129"} {
		writeCapture(path, 2, n, 50, kind)
		b.Run("fec="+kind+"/impl=peer", running(2*n, command, "decode", "--json", path))
		b.Run("fec="+kind+"/impl=aii", running(n+3, command, "status", path))
		b.Run("fec="+kind+"/as=json/impl=aii", running(n+1, command, "status", "--json", path))
		b.Run("fec="+kind+"/as=ladders/impl=aii", running(5*n+3, command, "status", "-v", path))
	}
	writeGroups(path, n)
	b.Run("groups=10/impl=peer", running(2*n+n/10, command, "decode", "--json", path))
	b.Run("groups=10/impl=aii", running(n+2, command, "status", path))
}
