package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"net"
	"strings"
	"sync"
	"testing"
	"time"
)

// process is a PE that runs in the test, on loopback.
type process struct {
	t     *testing.T
	stdin io.Writer
	stop  func()

	mutex sync.Mutex
	log   string
	seen  int // how much of the log wait has used up
}

func (p *process) Write(b []byte) (int, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.log += string(b)
	return len(b), nil
}

func start(t *testing.T, args ...string) *process {
	stdin, commands := io.Pipe()
	ctx, cancel := context.WithCancel(context.Background())
	p, done := &process{t: t, stdin: commands}, make(chan error)
	go func() { done <- run(ctx, args, stdin, log.New(p, "", 0)) }()
	p.stop = sync.OnceFunc(func() {
		cancel()
		commands.Close()
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(p.stop)
	return p
}

func (p *process) command(line string) { fmt.Fprintln(p.stdin, line) }

// wait returns once the log has text, after what it has waited for before.
func (p *process) wait(text string) {
	p.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(5 * time.Millisecond) {
		p.mutex.Lock()
		log := p.log
		p.mutex.Unlock()
		if i := strings.Index(log[p.seen:], text); i >= 0 {
			p.seen += i + len(text)
			return
		} else if time.Now().After(deadline) {
			p.t.Fatalf("no %q after %d bytes of the log:\n%s", text, p.seen, log)
		}
	}
}

func freePort(t *testing.T) string {
	l, err := net.Listen("tcp4", "127.0.0.2:0")
	if err != nil {
		t.Skip("loopback has no second address: ", err)
	}
	defer l.Close()
	return fmt.Sprint(l.Addr().(*net.TCPAddr).Port)
}

func TestPseudowireBetweenTwoPEs(t *testing.T) {
	port := freePort(t)
	a := start(t, "-port", port, "-pw", "fec129 ethernet cw "+fromUs)
	b := start(t, "-port", port, "-pw", "fec129 ethernet "+toUs, "-addr", "127.0.0.2", "-peer", "127.0.0.1")
	// Only a wants a control word, so it gives way, with a second label.
	a.wait("is up: our label 17, theirs 16, their MTU 1500, control word false")
	b.wait("is up: our label 16, theirs 17, their MTU 1500, control word false")

	a.command("status standby,not-forwarding fec129 ethernet " + fromUs)
	b.wait("is down: our label 16, theirs 17, their MTU 1500, control word false, our status forwarding, theirs not-forwarding,standby")
	a.command("status forwarding wildcard")
	b.wait("is up")

	for _, fec := range []string{"fec129 ethernet " + toUs, "typed-wildcard fec129 wildcard", "wildcard"} {
		b.command("withdraw " + fec)
		a.wait("is down: no label from the peer")
		b.wait("is down: the peer has no label of ours")
		b.command("advertise " + fec)
		a.wait("is up")
	}
	b.command("reboot wildcard")
	b.wait("the commands are")
	b.stop()
	a.wait("session down: the peer sent Shutdown, fatal")
}

func TestBadFlags(t *testing.T) {
	for args, cause := range map[string]string{
		"-peer|127.0.0.1": "two different", "-addr|::1": "IPv4", "-port|65536": "a port", "-pw|fec128 ppp id=1": "not one of Ethernet's",
		"-pw|fec128 ethernet group-wildcard": "group wildcard", "-pw|fec128 ethernet": "PW ID",
	} {
		err := run(context.Background(), strings.Split(args, "|"), strings.NewReader(""), log.New(io.Discard, "", 0))
		if !strings.Contains(fmt.Sprint(err), cause) {
			t.Errorf("%s: %v, want %q", args, err, cause)
		}
	}
}
