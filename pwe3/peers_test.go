package pwe3_test

import (
	"net/netip"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/simnet"
	"github.com/aii/aii/pwe3"
	"pgregory.net/rapid"
)

// These tests have routers of other makes, none of which sends a mapping again that was released.

func TestConvergesWithOtherMakes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		choose := drawFrom(t)
		s := simnet.NewRandomMixed(t, choose)
		for range rapid.IntRange(1, 3).Draw(t, "rounds") {
			stir(s, choose, choose(100))
			s.ToggleAllow(choose)
		}
		s.Relent()
		s.Flush()
		s.OpenAll()
		s.Settle()
		s.VerifyMixed()
		checkMessagesWhileDown(s)
		s.MendCircuits()
		s.Settle()
		s.VerifyMixed()
		checkMessagesWhileDown(s)
		checkNothingIsLeft(t, s)
	})
}

// mostWhileDown is how many messages a session may carry in 64 ticks about a pseudowire that stays down.
const mostWhileDown = 16

// checkMessagesWhileDown also holds those that are up to none. The network has settled.
func checkMessagesWhileDown(s *simnet.Scenario) {
	const periods = 4
	s.Quiet(64)
	for _, talk := range s.Listen(periods * 64) {
		if talk.IsUp || talk.Messages > periods*mostWhileDown {
			s.Fatalf("%+v, in %d ticks", talk, periods*64)
		}
	}
}

// checkNothingIsLeft ends the sessions, as freeRtr releases no FEC 129 until then.
func checkNothingIsLeft(t simnet.T, s *simnet.Scenario) {
	for _, c := range s.Circuits {
		c.Remove(0)
		c.Remove(1)
	}
	s.CloseAll()
	for _, node := range s.Nodes {
		if node.PE != nil && node.PE.Footprint()+node.Labels.InUse()+len(node.Swaps) != 0 {
			t.Fatalf("%v keeps %d things and %d labels", node.Addr, node.PE.Footprint(), node.Labels.InUse())
		}
	}
}

// eachChain calls do with a pseudowire across each chain of one to three switching PEs, between each two of the makes.
func eachChain(t *testing.T, makes []simnet.Make, do func(*simnet.Scenario, *simnet.Circuit)) {
	for _, first := range makes {
		for _, last := range makes {
			for switching := 1; switching <= 3; switching++ {
				s := simnet.NewMixedChain(t, first, switching, last)
				c := s.Across(simnet.NewGeneralized(s.Nodes[0], s.Nodes[switching+1], 1))
				for side, node := range c.Nodes {
					if node.PE != nil {
						c.Ends[side].Peer = netip.Addr{}
					}
				}
				s.Circuits = append(s.Circuits, c)
				do(s, c)
			}
		}
	}
}

// freeRtr never releases a FEC 129, so a label that is withdrawn from it is waited for, for 5 ticks.
func TestEachSessionIsAwayForFiveMinutes(t *testing.T) {
	eachChain(t, []simnet.Make{simnet.Ours, simnet.FreeRtr, simnet.Strict}, func(s *simnet.Scenario, c *simnet.Circuit) {
		s.Start()
		for _, link := range s.Links {
			s.Quiet(70)
			link.Close()
			s.Quiet(300)
			link.Open()
			s.Quiet(3)
			s.VerifyMixed()
		}
	})
}

func TestRenegotiationThroughSwitchingPEs(t *testing.T) {
	without := simnet.Usual
	without.ControlWord = false
	for side := range 2 {
		eachChain(t, []simnet.Make{simnet.Ours, simnet.Strict}, func(s *simnet.Scenario, c *simnet.Circuit) {
			c.Ends[side] = without.Apply(c.Ends[side])
			s.Start()
			s.Quiet(10)
			c.Set(side, simnet.Usual)
			s.Quiet(10)
			for _, node := range s.Nodes {
				node.OnSend = func(_ netip.Addr, m aii.Message) {
					if m.Status.Code == aii.StatusNoRoute {
						s.Fatalf("%v answers with No Route", node.Addr)
					}
				}
			}
			c.Operate(side, simnet.Renegotiate)
			s.Quiet(2)
			s.VerifyMixed()
			check.Equal(t, "the control word", c.HasControlWord(), true)
		})
	}
}

func TestBackOffFromAPeerThatRefusesSlowly(t *testing.T) {
	s := simnet.NewMixedChain(t, simnet.Ours, 0, simnet.Slow)
	c := simnet.NewVPLS(s.Nodes[0], s.Nodes[1], 1)
	s.OpenAll()
	c.Set(0, simnet.Usual)
	s.Quiet(600)
	// The waits are 1, 2, 4, 8, 16, 32 and then 64 ticks, and each refusal takes 6.
	if tries := s.Sent / 2; tries != 14 {
		t.Errorf("%d tries in 600 ticks", tries)
	}
}

func TestBackOffAcrossASwitchingPEWithOneLabel(t *testing.T) {
	s := simnet.NewChain(t, 3)
	s.Nodes[1].Labels.Limit = 1
	s.Circuits = append(s.Circuits, s.Across(simnet.NewGeneralized(s.Nodes[0], s.Nodes[2], 1)))
	s.Start()
	s.Settle()
	checkMessagesWhileDown(s)
	s.Relent()
	s.Settle()
	s.VerifyMixed()
}

// The two are different pseudowires by RFC 8077 6.1, so ours stays up on a label that freeRtr has dropped.
func TestANewPWTypeWithoutAWithdrawLeavesTheOldMapping(t *testing.T) {
	newScript(t).run(established + `
		2> mapping 1 cw type=vlan label=101
		state 2 1 up our label 16, theirs 100, their MTU 1500, control word true`)
}

func TestMovingAPseudowire(t *testing.T) {
	s := simnet.NewChain(t, 4)
	n := s.Nodes
	s.Join(n[2], n[0])
	c := simnet.NewPlaced(n[0], n[3], 1)
	s.Circuits = append(s.Circuits, c)
	s.Start()
	s.Flush()
	s.SetRoute(n[2], n[0], n[0])
	n[2].RoutesChanged()
	s.Quiet(70)
	check.Equal(t, "the PEs on the old path", len(s.Path(c, 1)), 4)
	c.Remove(1)
	c.Set(1, simnet.Usual)
	s.Quiet(2)
	check.Equal(t, "the PEs on the new path", len(s.Path(c, 1)), 3)
	check.Equal(t, "the state", c.State(0).Reason, pwe3.Up)
	s.Settle()
	s.Verify()
}
