package pwe3_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/aii/aii/internal/test/simnet"
	"pgregory.net/rapid"
)

// reuseDelay is the delay that RFC 3478 3.3 and 4 require before a label is reused.
const reuseDelay = simnet.ReconnectTimeout + simnet.RecoveryTime

// guards selects which of the manual's rules for a data plane and its labels the hub follows.
type guards struct {
	checksSender               bool
	reuseDelay, coldStartDelay int
}

// crashHub crashes or restarts a hub several times, while its peers reconnect in any order.
func crashHub(t simnet.T, choose simnet.Choose, g guards) {
	s := simnet.NewCrashingHub(t, choose)
	hub := s.Nodes[0]
	hub.ChecksSender = g.checksSender
	hub.Labels.ReuseDelay, hub.Labels.ColdStartDelay = g.reuseDelay, g.coldStartDelay
	s.Start()
	for range 1 + choose(4) {
		s.RunTicks(choose(3) * reuseDelay)
		if hub.Switches() || choose(2) == 0 {
			s.Crash(hub, choose)
		} else {
			s.RestartWithTimers(hub, choose)
		}
		s.Reconfigure(hub)
		for range choose(30) {
			s.Step(choose)
			if choose(3) == 0 {
				s.Links[choose(len(s.Links))].Open()
				s.RunTicks(choose(8))
			}
		}
		s.OpenAll()
	}
	s.RunTicks(reuseDelay)
	s.LiftLimits()
	checkConvergence(s)
}

func TestNoPacketGoesAstrayAfterACrash(t *testing.T) {
	for name, g := range map[string]guards{
		"the data plane checks the sender": {checksSender: true, reuseDelay: reuseDelay},
		"the labels wait after a crash":    {reuseDelay: reuseDelay, coldStartDelay: reuseDelay},
	} {
		t.Run(name, func(t *testing.T) {
			rapid.Check(t, func(t *rapid.T) { crashHub(t, drawFrom(t), g) })
		})
	}
}

// failure is a simnet.T that panics with the message.
type failure string

func (failure) Fatalf(format string, args ...any) { panic(failure(fmt.Sprintf(format, args...))) }

func TestPacketsGoAstrayWithoutEitherRule(t *testing.T) {
	misdelivers := func(seed uint64, g guards) (isMisdelivered bool) {
		defer func() { isMisdelivered = strings.Contains(fmt.Sprint(recover()), "and comes out of") }()
		crashHub(failure(""), rand.New(rand.NewPCG(seed, 0)).IntN, g)
		return false
	}
	for name, g := range map[string]guards{
		"neither a check nor a wait after a crash": {reuseDelay: reuseDelay},
		"a check, but no delay before reuse":       {checksSender: true},
	} {
		seed := uint64(0)
		for !misdelivers(seed, g) {
			seed++
			if seed == 2000 {
				t.Fatalf("with %s, no packet goes astray", name)
			}
		}
		t.Logf("with %s, a packet goes astray in history %d", name, seed)
	}
}
