package replay_test

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capturetest"
	"github.com/aii/aii/cmd/aii/internal/replay"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/simnet"
)

// These tests disturb captures as real captures are disturbed, and check that no verdict flips.

// disturbance is a changed set of captures.
type disturbance struct {
	name  string
	files []pcapFile
	// isLossless says that all evidence is still there, so no verdict may become unknown.
	isLossless bool
	// mayRemoveDoubt says that packets have moved or gone, so a verdict that was unknown may become down.
	mayRemoveDoubt bool
	// The frames from cutFrom to cutTo, counted from 1, were removed from the disturbed file.
	cutFrom, cutTo int
}

var clockErrors = []time.Duration{2 * time.Second, 45 * time.Second, 200 * time.Second, 24 * time.Hour}

// disturbances returns the ways to disturb f, each of which gives the files that replace it.
func disturbances(f pcapFile, choose simnet.Choose) (all []disturbance) {
	add := func(name string, files ...pcapFile) *disturbance {
		all = append(all, disturbance{name: name, files: files})
		return &all[len(all)-1]
	}
	n := len(f.frames)
	add("zeroed clock", f.zeroed())
	add("no bare ACKs", f.without(frame.isBareACK))
	add("mirrored", f.mirrored()).isLossless = true
	add("a copy with a zeroed clock", f, f.zeroed())
	server := f.without(func(fr frame) bool { return !fr.isFromServer() })
	for _, size := range clockErrors {
		for _, step := range []time.Duration{size, -size} {
			at := choose(n)
			before, after := f.with(f.frames[:at]), f.with(f.frames[at:])
			add(fmt.Sprint("a copy shifted by ", step), f, f.stepped(0, step)).isLossless = true
			add(fmt.Sprint("a copy of ", at, " frames shifted by ", step), f, before.stepped(0, step))
			add(fmt.Sprint("a copy after ", at, " frames shifted by ", step), f, after.stepped(0, step))
			add(fmt.Sprint("one direction shifted by ", step), f.without(frame.isFromServer), server.stepped(0, step))
			add(fmt.Sprint("stepped after ", at, " frames by ", step), f.stepped(at, step))
			add(fmt.Sprint("split after ", at, " frames and stepped by ", step), before, after.stepped(0, step))
		}
		other := frame{time: f.frames[n-1].time + size, octets: make([]byte, 60), size: 60}
		add(fmt.Sprint("other traffic after ", size), f.with(append(slices.Clip(f.frames), other)))
		add(fmt.Sprint("a file of other traffic after ", size), f, f.with([]frame{other}))
	}
	for range 4 {
		from := choose(n)
		to := from + 1 + choose(n-from)
		first, middle, last := f.frames[:from], f.frames[from:to], f.frames[to:]
		add(fmt.Sprint("split after ", from, " and ", to, " frames"), f.with(last), f.with(first), f.with(middle))
		cut := add(fmt.Sprint("frames ", from+1, " to ", to, " cut"), f.with(slices.Concat(first, last)))
		cut.cutFrom, cut.cutTo, cut.mayRemoveDoubt = from+1, to, true
	}
	// A small capture is reordered at every frame, and a larger one at every few.
	stride := 1 + n/32
	for at := 1 + choose(stride); at < n; at += stride {
		before, after := f.frames[:at], f.frames[at:]
		add(fmt.Sprint("the first ", at, " frames moved to the end"), f.with(slices.Concat(after, before))).mayRemoveDoubt = true
		add(fmt.Sprint("the first ", at, " frames in a later file"), f.with(before), f.with(after).stepped(0, -time.Hour))
	}
	return all
}

// subject names what a verdict is about, in a form that does not depend on which mapping was captured.
func (v verdict) subject() string {
	routers := fmt.Sprint(v.session.A, v.session.B)
	if v.fec == "" {
		return routers
	}
	fec := check.Must(aii.ParseFEC(v.fec))
	if pwid, ok := fec.PWid(); ok {
		return fmt.Sprint(routers, " ", pwid.PWType, " ", pwid.PWID)
	}
	return fmt.Sprint(routers, " ", fec.Key())
}

var frameReference = regexp.MustCompile(`frame (\d+)(?: of "(\d+)")?`)

// isDecidedBy reports whether v or its session cites one of the frames that d has cut from this file.
func (v verdict) isDecidedBy(d *disturbance, file int) bool {
	text := fmt.Sprint(v.Location, v.Detail, v.session.Location, v.session.Detail)
	for _, m := range frameReference.FindAllStringSubmatch(text, -1) {
		number := check.Must(strconv.Atoi(m[1]))
		if (m[2] == "" || m[2] == fileName(file)) && max(d.cutFrom, 1) <= number && number <= d.cutTo {
			return true
		}
	}
	return false
}

func bySubject(verdicts []verdict) map[string][]verdict {
	all := map[string][]verdict{}
	for _, v := range verdicts {
		subject := v.subject()
		all[subject] = append(all[subject], v)
	}
	return all
}

func sessionsOf(verdicts []verdict) int {
	sessions := map[*replay.Session]bool{}
	for _, v := range verdicts {
		sessions[v.session] = true
	}
	return len(sessions)
}

// flip describes a verdict that d, which disturbed this file, has changed in a way that it must not. It is "" if there is none.
func flip(d *disturbance, file int, before, after map[string][]verdict) string {
	for subject, was := range before {
		now := after[subject]
		if slices.ContainsFunc(was, func(v verdict) bool { return v.isDecidedBy(d, file) }) {
			continue
		}
		isKept := func(v verdict) bool {
			return slices.ContainsFunc(was, func(old verdict) bool {
				switch {
				case d.isLossless:
					return v.State == old.State && v.Cause == old.Cause && slices.Equal(v.By, old.By)
				case old.State == replay.Unknown:
					// A wrong clock can hide a silence, and so make a verdict up.
					return v.State != replay.Down || d.mayRemoveDoubt
				}
				return v.State == old.State || v.State == replay.Unknown
			})
		}
		isFlipped := slices.ContainsFunc(now, func(v verdict) bool { return !isKept(v) })
		// A pseudowire is listed only if its messages can be read in order, but a session always is.
		isMissing := len(now) < len(was) && d.isLossless || len(now) == 0 && was[0].fec == "" && d.cutTo == 0
		if isFlipped || sessionsOf(now) > sessionsOf(was) || isMissing {
			return fmt.Sprintf("was %v\nnow %v", was, now)
		}
	}
	return ""
}

// checkDisturbed disturbs each of the files in turn, and returns the number of disturbed captures.
func checkDisturbed(t *testing.T, name string, files []pcapFile, choose simnet.Choose) (count int) {
	// Some captures start in 1970, where no clock can be set back.
	for i, f := range files {
		files[i] = f.stepped(0, 48*time.Hour)
	}
	verdicts, _ := status(files...)
	before := bySubject(verdicts)
	for i, f := range files {
		for _, d := range disturbances(f, choose) {
			count++
			// A copy of one file among several is not a complete copy of the capture.
			d.isLossless = d.isLossless && len(files) == 1
			verdicts, _ := status(slices.Concat(files[:i], d.files, files[i+1:])...)
			if change := flip(&d, i, before, bySubject(verdicts)); change != "" {
				t.Errorf("%s, file %d, %s: a verdict has flipped\n%s", name, i, d.name, change)
			}
		}
	}
	return count
}

func TestDisturbedCapturesKeepTheirVerdicts(t *testing.T) {
	patterns := []string{
		"verdicts/ring/*", "verdicts/own-*", "verdicts/dir-*", "operators/rotated-*",
		"clocks/skew45-*", "clocks/gap-*", "clocks/ring-dies-*",
	}
	check.NoError(t, fs.WalkDir(os.DirFS(captures), ".", func(path string, _ fs.DirEntry, err error) error {
		if name, ok := strings.CutSuffix(path, ".pcap"); ok {
			patterns = append(patterns, name)
		}
		return err
	}))
	count := 0
	for _, pattern := range patterns {
		if testing.Short() && !strings.HasPrefix(pattern, "clocks/") {
			continue
		}
		count += checkDisturbed(t, pattern, load(t, pattern), rand.New(rand.NewPCG(5036, 0)).IntN)
	}
	t.Log(count, "disturbed captures")
}

// recordNetwork returns a capture of a simulated network that has settled after random events.
func recordNetwork(t *testing.T, seed uint64, choose simnet.Choose) pcapFile {
	newScenario := simnet.NewRandomPair
	if seed%4 == 3 {
		newScenario = simnet.NewRandomMesh
	}
	s, r := newScenario(t, choose), capturetest.NewRecorder(seed)
	s.Tap = r
	s.Start()
	for range choose(150) {
		s.Step(choose)
	}
	s.Settle()
	r.Finish()
	return parsePcap([]byte(r.File(1000, nil)))
}

func TestDisturbedSimulationsKeepTheirVerdicts(t *testing.T) {
	networks, count := uint64(40), 0
	if testing.Short() {
		networks = 3
	}
	for seed := range networks {
		choose := rand.New(rand.NewPCG(seed, 0)).IntN
		count += checkDisturbed(t, fmt.Sprint("seed ", seed), []pcapFile{recordNetwork(t, seed, choose)}, choose)
	}
	t.Log(count, "disturbed captures")
}
