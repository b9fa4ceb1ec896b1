// Command pe is an example of a terminating PE: a small LDP speaker that signals
// pseudowires to one peer, and logs each change of their state. It has no data
// plane, so it carries no traffic, and it is no router: it checks no passwords.
//
//	pe -port 6460 -pw 'fec128 ethernet cw id=100 mtu=1500'
//	pe -port 6460 -pw 'fec128 ethernet cw id=100 mtu=1500' -addr 127.0.0.2 -peer 127.0.0.1
//
// While the session is up, it takes commands on standard input, in which FEC may be a wildcard:
//
//	withdraw FEC
//	advertise FEC
//	status BITS FEC
package main

import (
	"bufio"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"net/netip"
	"os"
	"os/signal"
	"sync/atomic"

	"github.com/aii/aii"
)

type speaker struct {
	addr, peer netip.AddrPort // each address is also the LSR ID and the transport address
	mappings   []aii.Message  // one for each pseudowire
	commands   chan string
	heard      atomic.Int64 // when the last hello came
	log        *log.Logger
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := run(ctx, os.Args[1:], os.Stdin, log.Default()); err != nil && err != flag.ErrHelp {
		log.Fatal(err)
	}
}

func run(ctx context.Context, args []string, stdin io.Reader, logger *log.Logger) error {
	s := &speaker{commands: make(chan string), log: logger}
	var addr, peer netip.Addr
	flags := flag.NewFlagSet("pe, an example with no data plane", flag.ContinueOnError)
	flags.SetOutput(logger.Writer())
	flags.TextVar(&addr, "addr", netip.MustParseAddr("127.0.0.1"), "this PE's IPv4 `address`")
	flags.TextVar(&peer, "peer", netip.MustParseAddr("127.0.0.2"), "the other PE's IPv4 `address`")
	port := flags.Uint("port", 646, "the UDP and TCP port of both; 646 needs root")
	flags.Func("pw", "an Ethernet pseudowire's `FEC`, with MTU 1500 unless it says otherwise; may be repeated", s.configure)
	if err := flags.Parse(args); err != nil {
		return err
	} else if !addr.Is4() || !peer.Is4() || addr == peer || *port > 65535 || flags.NArg() > 0 {
		return errors.New("pe takes two different IPv4 addresses, a port up to 65535, and no arguments")
	}
	s.addr, s.peer = netip.AddrPortFrom(addr, uint16(*port)), netip.AddrPortFrom(peer, uint16(*port))
	go func() {
		for lines := bufio.NewScanner(stdin); lines.Scan(); {
			s.commands <- lines.Text()
		}
	}()
	logger.Printf("an example PE with no data plane, at %v, with the peer %v", s.addr, s.peer)
	return s.speak(ctx)
}

func (s *speaker) configure(text string) (err error) {
	m := aii.Message{Type: aii.LabelMapping, HasLabel: true, HasPWStatus: true}
	if m.FEC, err = aii.ParseFEC(text); err != nil {
		return err
	} else if t := m.FEC.PWType(); t != aii.PWTypeEthernet && t != aii.PWTypeEthernetTaggedMode {
		return fmt.Errorf("the PW type is %v, not one of Ethernet's", t)
	}
	if fec, is128 := m.FEC.PWid(); !is128 {
		m.Params, err = m.Params.WithMTU(1500)
	} else if _, hasMTU := fec.Params.MTU(); !hasMTU {
		fec.Params, err = fec.Params.WithMTU(1500)
		m.FEC = fec.FEC()
	}
	s.mappings = append(s.mappings, m)
	return errors.Join(err, m.Check())
}
