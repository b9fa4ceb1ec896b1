// Command pe is an example of a PE: a small LDP speaker around package pwe3, which
// logs each change of its pseudowires' state, and a forwarder that carries their
// frames in UDP. It is no router: it checks no passwords.
//
//	pe -port 6460 -pw 'fec128 ethernet cw id=100 mtu=1500'
//	pe -port 6460 -pw 'fec128 ethernet cw id=100 mtu=1500' -addr 127.0.0.2 -peer 127.0.0.1
//
// A pseudowire, PW, is a FEC. With several peers, one's address goes before it. With
// "routed" there, it is a multi-segment pseudowire, which the -route flags place. A PE
// that has routes and an -aii also switches the pseudowires of others.
//
// A PW that ends in circuit=LOCAL,REMOTE carries traffic. Those are UDP addresses, such
// as 127.0.0.1:5001: each datagram to LOCAL is an Ethernet frame to send, and each frame
// that arrives goes to REMOTE.
//
// It takes commands on standard input, in which FEC may be a wildcard:
//
//	set PW             add it, or change the one with its PW ID or its ends
//	withdraw FEC
//	advertise FEC      undo a withdraw
//	status BITS FEC
//	renegotiate FEC    the control word
//	wildcard FEC       withdraw in one message, which not every peer follows
//	route ROUTE        add or change one, as by -route; AGGREGATE=none removes it
//	tunnel BITS PEER   its faults, such as psn-transmit-fault; forwarding for none
//	restart            the control plane, while the forwarder goes on
package main

import (
	"bufio"
	"context"
	"flag"
	"io"
	"log"
	"net"
	"net/netip"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3"
)

// speaker belongs to the goroutine of loop. The others only post functions to it.
type speaker struct {
	options
	pe         *pwe3.PE
	neighbours map[netip.Addr]*neighbour
	udp        *net.UDPConn
	log        *log.Logger
	line       []byte // for changed

	forwarder *forwarder
	labels    labelSpace
	holdUntil time.Time // for the entries from before our restart; zero if there are none

	events chan func()
	done   <-chan struct{}

	isWildcarding bool // one Withdraw is to stand for those that pwe3 sends
	isStarting    bool // a session is, so no pseudowire has the peer's label yet
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if err := run(ctx, os.Args[1:], os.Stdin, log.Default()); err != nil && err != flag.ErrHelp {
		log.Fatal(err)
	}
}

func run(ctx context.Context, args []string, stdin io.Reader, logger *log.Logger) error {
	lines := bufio.NewWriterSize(logger.Writer(), 1<<16)
	s := &speaker{
		neighbours: map[netip.Addr]*neighbour{},
		log:        log.New(lines, logger.Prefix(), logger.Flags()),
		events:     make(chan func(), 64),
		done:       ctx.Done(),
	}
	if err := s.parse(args, logger.Writer()); err != nil {
		return err
	}
	for _, peer := range s.peers {
		s.neighbours[peer] = &neighbour{addr: peer}
	}
	s.log.Printf("an example PE at %v, with the peers %v", s.at(s.addr), s.peers)
	s.labels.allowFor(ftTimes{reconnect: holdingTime, recovery: holdingTime})
	s.forwarder = newForwarder(uint16(s.mplsPort))
	defer s.forwarder.stop()
	if err := s.startForwarder(); err != nil {
		return err
	}
	if err := s.startPE(); err != nil {
		return err
	}
	stopListening, err := s.listen()
	if err != nil {
		return err
	}
	defer stopListening()
	go s.readCommands(stdin)
	s.loop(lines)
	return nil
}

func (s *speaker) startForwarder() error {
	for _, c := range s.circuits {
		if err := s.attach(c); err != nil {
			return err
		}
	}
	if !s.isSwitching {
		return nil
	}
	if err := s.forwarder.start(s.addr); err != nil { // its signalling is still of use
		s.log.Print("no packet will be switched: ", err)
	}
	return nil
}

func (s *speaker) attach(c *circuit) error {
	if !c.local.IsValid() {
		return nil
	}
	if err := s.forwarder.start(s.addr); err != nil {
		return err
	}
	return s.forwarder.attach(&c.Pseudowire, c.local, c.remote)
}

// startPE gives a new control plane the configuration.
func (s *speaker) startPE() error {
	config := pwe3.Config{
		Send:    s.send,
		Changed: s.changed,
		Labels:  &s.labels,
		Address: s.address,
		LSRID:   s.addr,
		Route:   s.routes.Lookup,
	}
	if s.isSwitching {
		config.Swapped = s.swapped
	}
	s.pe = pwe3.New(config)
	for _, peer := range s.peers {
		s.pe.SetTunnel(peer, s.neighbours[peer].tunnel)
	}
	for _, c := range s.circuits {
		if c.isWithdrawn {
			continue
		}
		if err := s.pe.Set(c.Pseudowire); err != nil {
			return err
		}
	}
	return nil
}

func (s *speaker) changed(state pwe3.State) {
	s.forwarder.changed(&state)
	if s.isQuiet && s.isStarting && state.Reason == pwe3.NoRemoteLabel {
		return
	}
	// As an argument of Printf, the state would be copied to the heap for each line.
	s.line, _ = state.FEC.AppendText(s.line[:0]) // Set has accepted it
	s.line = append(append(s.line, " is "...), state.String()...)
	s.log.Printf("%s", s.line)
}

func (s *speaker) swapped(swap pwe3.Swap, isInstalled bool) {
	s.forwarder.swapped(swap, isInstalled)
	verb := "removed"
	if isInstalled {
		verb = "installed"
	}
	s.log.Printf("swap %s: label %d from %v to label %d at %v, for %v",
		verb, swap.In, swap.To, swap.Out, swap.From, swap.FEC)
}

// send only queues, as it may not block.
func (s *speaker) send(peer netip.Addr, m aii.Message) uint32 {
	if s.isWildcarding && m.Type == aii.LabelWithdraw {
		return 0
	}
	return s.neighbours[peer].session.send(m)
}

// post has loop run f, and reports false if it has stopped.
func (s *speaker) post(f func()) bool {
	select {
	case s.events <- f:
		return true
	case <-s.done:
		return false
	}
}

func (s *speaker) loop(lines *bufio.Writer) {
	defer lines.Flush()
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	s.tick()
	for {
		if len(s.events) == 0 { // so a burst of work fills its PDUs
			s.flush()
			lines.Flush()
		}
		select {
		case f := <-s.events:
			f()
		case <-ticker.C:
			s.tick()
			s.flush()
		case <-s.done:
			s.shutDown()
			return
		}
	}
}

func (s *speaker) tick() {
	for _, peer := range s.peers {
		n := s.neighbours[peer]
		s.sendHello(n)
		s.connect(n)
		if n.session != nil {
			n.session.tick()
		}
	}
	s.runRestartTimers(time.Now())
	s.pe.Tick()
}

// flush lets the messages leave, after the data plane has what goes with them.
func (s *speaker) flush() {
	s.forwarder.commit()
	for _, n := range s.neighbours {
		if n.session != nil {
			n.session.out.flush()
		}
	}
}

func (s *speaker) shutDown() {
	for _, peer := range s.peers {
		n := s.neighbours[peer]
		if n.waiting != nil {
			n.waiting.Close()
		}
		if c := n.session; c != nil {
			c.fail(statusShutdown, nil)
			<-c.out.closed
		}
	}
}
