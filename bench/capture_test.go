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
	"strconv"
	"testing"
	"time"

	"github.com/aii/aii"
)

// writeCapture writes one LDP session with n FEC 128 mappings, in PDUs of perPDU
// and segments of up to 1,448 octets.
func writeCapture(path string, n, perPDU int) {
	f := must(os.Create(path))
	defer f.Close()
	w, be := bufio.NewWriter(f), binary.BigEndian
	defer w.Flush()
	w.WriteString("\xa1\xb2\xc3\xd4\x00\x02\x00\x04\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\xff\xff\x00\x00\x00\x65")
	mtu, seq := must(aii.InterfaceParams{}.WithMTU(1500)), uint32(0)
	for id := 0; id < n; {
		pdu := []byte{0, 1, 0, 0, 192, 0, 2, 1, 0, 0}
		for end := min(id+perPDU, n); id < end; id++ {
			fec := aii.PWidFEC{ControlWord: true, PWType: aii.PWTypeEthernet, PWID: uint32(1 + id), Params: mtu}.FEC()
			pdu = must(aii.Message{Type: aii.LabelMapping, ID: uint32(id), FEC: fec, Label: uint32(16 + id%1_000_000), HasPWStatus: true}.AppendTo(pdu))
		}
		for be.PutUint16(pdu[2:], uint16(len(pdu)-4)); len(pdu) > 0; {
			size := min(len(pdu), 1448)
			b := be.AppendUint32(be.AppendUint32(be.AppendUint64(nil, 1_700_000_000<<32+uint64(id%1_000_000)), uint32(40+size)), uint32(40+size))
			b = append(be.AppendUint16(append(b, 0x45, 0), uint16(40+size)), "\x00\x00\x40\x00\xff\x06\x00\x00\xc0\x00\x02\x01\xc0\x00\x02\x02\xc0\x00\x02\x86"...)
			w.Write(append(append(be.AppendUint32(b, seq), "\x00\x00\x00\x00\x50\x08\xff\xff\x00\x00\x00\x00"...), pdu[:size]...))
			pdu, seq = pdu[size:], seq+uint32(size)
		}
	}
}

// counter counts a byte in what is written to it.
type counter struct {
	of byte
	n  int
}

func (c *counter) Write(p []byte) (int, error) {
	c.n += bytes.Count(p, []byte{c.of})
	return len(p), nil
}

var peakPattern = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// runToEnd returns the command's peak memory in MB, as far as Linux's /proc shows
// it. The figure from wait would include this process's own.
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

// BenchmarkCapture has the command print all of each mapping as JSON, and tshark its PW ID and label.
func BenchmarkCapture(b *testing.B) {
	command, path := filepath.Join(b.TempDir(), "aii"), filepath.Join(b.TempDir(), "ldp.pcap")
	runToEnd(b, nil, "go", "build", "-C", "..", "-o", command, "./cmd/aii")
	for _, c := range []struct{ n, perPDU int }{{300_000, 90}, {300_000, 1}, {3_000_000, 90}} {
		b.Run(fmt.Sprintf("n=%d/per-pdu=%d", c.n, c.perPDU), func(b *testing.B) {
			writeCapture(path, c.n, c.perPDU)
			measure := func(want int, name string, args ...string) func(*testing.B) {
				return func(b *testing.B) {
					if _, err := exec.LookPath(name); err != nil {
						b.Skip(err)
					}
					for range b.N {
						lines := counter{of: '\n'}
						if b.ReportMetric(runToEnd(b, &lines, name, args...), "peak-MB"); lines.n != want {
							b.Fatalf("%d lines, want %d", lines.n, want)
						}
					}
				}
			}
			if c.n == 300_000 { // tshark prints a line for each PDU
				b.Run("impl=peer", measure((c.n+c.perPDU-1)/c.perPDU, "tshark", "-n", "-r", path, "-Y", "ldp", "-T", "fields",
					"-e", "ldp.msg.tlv.fec.pw.pwid", "-e", "ldp.msg.tlv.generic.label"))
			}
			b.Run("impl=aii", measure(c.n, command, "decode", "--json", path))
		})
	}
}
