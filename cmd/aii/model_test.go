package main

import (
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
	"github.com/aii/aii/internal/test/simnet"
	"github.com/aii/aii/pwe3"
)

// understudy plays freeRtr's part on one connection of a recording. It is given what
// freeRtr was, and has a circuit added or removed wherever freeRtr maps or withdraws unasked.
type understudy struct {
	simnet.Router
	said   []string // and not yet found in the recording
	labels map[aii.FEC]uint32

	isShutDown bool // before its last answers may have left
}

// audition is a capture.Sink that holds the model of freeRtr to a recording.
type audition struct {
	t       *testing.T
	parts   map[int]*understudy // by connection
	answers int
}

func gist(m *aii.Message) string {
	return fmt.Sprint(m.Type, m.FEC.Key(), m.FEC.ControlWord(), m.HasLabel, m.HasRequestID, m.Status.Code)
}

func (a *audition) Payload(p capture.Payload) {
	if p.Protocol != capture.LDP {
		return
	}
	for rest := p.Octets[p.At+10:]; len(rest) > 0; {
		var m aii.Message
		n, err := m.Decode(rest)
		if err == nil {
			a.take(&p.Origin, m)
		}
		rest = rest[n:]
	}
}

func (a *audition) take(o *capture.Origin, m aii.Message) {
	isFreeRtr := func(at netip.AddrPort) bool { return slices.Contains([]byte{2, 8}, at.Addr().As4()[3]) }
	u := a.parts[o.Connection]
	if u == nil {
		u = &understudy{labels: map[aii.FEC]uint32{}}
		u.Emit = func(_ netip.Addr, m aii.Message) uint32 {
			u.said = append(u.said, gist(&m))
			return 0
		}
		u.SessionUp(o.Src.Addr())
		a.parts[o.Connection] = u
	}
	if m.Type == aii.Notification {
		u.isShutDown = u.isShutDown || m.Status.Fatal
		return
	}
	if isFreeRtr(o.Dst) {
		u.Receive(o.Src.Addr(), m)
	}
	if !isFreeRtr(o.Src) {
		return
	}
	switch {
	case slices.Contains(u.said, gist(&m)):
		a.answers++
	case m.Type == aii.LabelMapping && u.labels[m.FEC.Key()] == 0:
		u.Set(pwe3.Pseudowire{FEC: m.FEC, Params: m.Params})
		u.labels[m.FEC.Key()] = m.Label
	case m.Type == aii.LabelWithdraw:
		u.Remove(pwe3.Pseudowire{FEC: m.FEC})
		delete(u.labels, m.FEC.Key())
	}
	i := slices.Index(u.said, gist(&m))
	if i < 0 {
		a.t.Fatalf("in frame %d freeRtr sends %v, but its model %q", o.Frame, m, u.said)
	}
	u.said = slices.Delete(u.said, i, i+1)
}

func (a *audition) Lost(frame int, cause error) { a.t.Logf("frame %d: %v", frame, cause) }
func (a *audition) Note(int, string)            {}
func (a *audition) Event(capture.Event)         {}
func (a *audition) End(capture.Ending)          {}

// It is here, and not beside the model, because only the command can read a capture.
func TestTheModelOfFreeRtrAgreesWithItsRecordings(t *testing.T) {
	answers := 0
	for _, name := range must(filepath.Glob("testdata/captures/peers/freertr-*.pcap")) {
		t.Run(filepath.Base(name), func(t *testing.T) {
			f := must(os.Open(name))
			defer f.Close()
			a := &audition{t: t, parts: map[int]*understudy{}}
			var reader capture.Reader
			reader.Read(f, a)
			reader.Close()
			for _, u := range a.parts {
				if len(u.said) > 0 && !u.isShutDown {
					t.Errorf("the model sends %q, and freeRtr does not", u.said)
				}
			}
			answers += a.answers
		})
	}
	if answers < 5 {
		t.Errorf("the recordings have only %d answers", answers)
	}
}
