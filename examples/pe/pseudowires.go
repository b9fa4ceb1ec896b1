package main

import (
	"cmp"
	"errors"
	"fmt"
	"log"
	"maps"
	"strings"

	"github.com/aii/aii"
)

// pseudowires is the operator's side of the handler: its commands and its log.
type pseudowires struct {
	handler
	all    []aii.Message // whether withdrawn or not
	logged []string      // the state of each
}

func newPseudowires(all []aii.Message, send func(aii.Message)) pseudowires {
	h := handler{label: 15, send: send, configured: map[aii.FEC]aii.Message{}, sent: map[aii.FEC]aii.Message{}, received: map[aii.FEC]aii.Message{}}
	for _, m := range all {
		fec, _ := m.FEC.Generalized()
		if source, err := fec.SAII.Type2(); err == nil {
			h.prefix, _ = source.Aggregate(64)
		}
	}
	return pseudowires{h, all, make([]string, len(all))}
}

// advertise sends a mapping for each pseudowire that scope, a Withdraw, covers.
func (p *pseudowires) advertise(scope aii.Message) {
	for _, m := range p.all {
		if scope.Covers(m) {
			p.configured[m.FEC.Key()] = m
			p.send(p.bind(m))
		}
	}
}

func (c *session) command(line string) error {
	verb, text, _ := strings.Cut(line, " ")
	bits := "0"
	if verb == "status" {
		bits, text, _ = strings.Cut(text, " ")
	}
	var status aii.PWStatus
	fec, err := aii.ParseFEC(text)
	scope := aii.Message{FEC: fec}.Withdraw()
	switch err := cmp.Or(err, scope.Check(), status.UnmarshalText([]byte(bits))); {
	case err != nil:
		return err
	case !c.isUp:
		return errors.New("the session is not up")
	case verb == "advertise":
		c.advertise(scope)
	case verb == "status":
		return c.setStatus(scope, status)
	case verb != "withdraw":
		return errors.New("the commands are withdraw, advertise and status")
	case fec.Type() == aii.FECTypedWildcard && !c.hasTypedWildcard:
		return errors.New("the peer does not take typed wildcards")
	default:
		maps.DeleteFunc(c.configured, func(_ aii.FEC, m aii.Message) bool { return scope.Covers(m) })
		if sent, isOne := c.sent[fec.Key()]; isOne {
			scope = sent.Withdraw()
		}
		c.send(scope)
	}
	return nil
}

func (p *pseudowires) setStatus(scope aii.Message, status aii.PWStatus) error {
	for key, sent := range p.sent {
		if !scope.Covers(sent) {
			continue
		} else if theirs, ok := p.received[key.Reverse()]; ok && !theirs.HasPWStatus {
			return fmt.Errorf("the peer takes no status for %v; withdraw it (RFC 8077 6.3.3)", sent.FEC)
		}
		sent.PWStatus = status
		p.sent[key] = sent
		p.send(sent.Notify(status))
	}
	return nil
}

func (p *pseudowires) logChanges(logger *log.Logger) {
	for i, m := range p.all {
		if state := p.state(m.FEC.Key()); state != p.logged[i] {
			p.logged[i] = state
			logger.Printf("%v is %s", m.FEC, state)
		}
	}
}

func (p *pseudowires) state(key aii.FEC) string {
	ours, isSent := p.sent[key]
	theirs, isReceived := p.received[key.Reverse()]
	if !isSent {
		return "down: the peer has no label of ours"
	} else if !isReceived {
		return "down: no label from the peer"
	}
	state := "up"
	if ours.PWStatus|theirs.PWStatus != 0 {
		state = "down"
	}
	mtu, _ := theirs.InterfaceParams().MTU()
	return fmt.Sprintf("%s: our label %d, theirs %d, their MTU %d, control word %v, our status %v, theirs %v",
		state, ours.Label, theirs.Label, mtu, ours.FEC.ControlWord(), ours.PWStatus, theirs.PWStatus)
}
