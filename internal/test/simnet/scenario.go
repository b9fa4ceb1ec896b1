package simnet

import (
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3"
)

// Choose returns a number from 0 to n-1. It is a random source, or a fuzzer's input.
type Choose func(n int) int

func pick[V any](choose Choose, values ...V) V { return values[choose(len(values))] }

// Circuit is a pseudowire between two nodes, which each may have configured or not.
type Circuit struct {
	Nodes [2]*Node
	Ends  [2]pwe3.Pseudowire
	IsSet [2]bool

	isChanging bool // between the two calls that change a FEC 128's type
}

// Settings are what an operator may change at one end.
type Settings struct {
	Type        aii.PWType
	MTU         uint16
	ControlWord bool
	Group       uint32
	Status      aii.PWStatus
	NoStatusTLV bool
}

// Usual are settings under which a pseudowire comes up.
var Usual = Settings{Type: aii.PWTypeEthernet, MTU: 1500, ControlWord: true}

// Apply returns w with these settings.
func (s Settings) Apply(w pwe3.Pseudowire) pwe3.Pseudowire {
	params, _ := aii.InterfaceParams{}.WithMTU(s.MTU)
	w.Status, w.NoStatusTLV = s.Status, s.NoStatusTLV
	if pwid, ok := w.FEC.PWid(); ok {
		pwid.PWType, pwid.ControlWord, pwid.GroupID, pwid.Params = s.Type, s.ControlWord, s.Group, params
		w.FEC = pwid.FEC()
		return w
	}
	g, _ := w.FEC.Generalized()
	g.PWType, g.ControlWord = s.Type, s.ControlWord
	w.FEC, w.Params, w.GroupID = g.FEC(), params, s.Group
	return w
}

// SettingsOf is the reverse of Apply.
func SettingsOf(w pwe3.Pseudowire) Settings {
	mtu, _ := aii.Message{FEC: w.FEC, Params: w.Params}.InterfaceParams().MTU()
	pwid, _ := w.FEC.PWid()
	return Settings{
		Type:        w.FEC.PWType(),
		MTU:         mtu,
		ControlWord: w.FEC.ControlWord(),
		Group:       w.GroupID | pwid.GroupID,
		Status:      w.Status,
		NoStatusTLV: w.NoStatusTLV,
	}
}

// Address returns the Global ID and prefix of a node, with this AC ID.
func Address(node netip.Addr, acID uint32) aii.Type2 {
	t, _ := aii.Type2FromAddr(65000, node, acID)
	return t
}

func newCircuit(a, b *Node, f aii.FEC) *Circuit {
	c := &Circuit{Nodes: [2]*Node{a, b}}
	c.Ends[0] = Usual.Apply(pwe3.Pseudowire{Peer: b.Addr, FEC: f})
	c.Ends[1] = Usual.Apply(pwe3.Pseudowire{Peer: a.Addr, FEC: f.Reverse()})
	return c
}

// NewPWid returns a FEC 128 between neighbours.
func NewPWid(a, b *Node, id uint32) *Circuit { return newCircuit(a, b, aii.PWidFEC{PWID: id}.FEC()) }

// NewGeneralized returns a FEC 129 between neighbours, under their addresses.
func NewGeneralized(a, b *Node, id uint32) *Circuit {
	return newCircuit(a, b, aii.GIDFEC{SAII: Address(a.Addr, id).AII(), TAII: Address(b.Addr, id).AII()}.FEC())
}

// NewVPLS returns a FEC 129 between neighbours that either refuses until it is configured.
func NewVPLS(a, b *Node, id uint32) *Circuit {
	agi, _ := aii.AGIFromCommunity([8]byte{0, 0x0a, 0xfd, 0xe8, 7: byte(id)})
	return newCircuit(a, b, aii.GIDFEC{AGI: agi, SAII: aii.MustParse(a.Addr.String()), TAII: aii.MustParse(b.Addr.String())}.FEC())
}

// NewPlaced returns a multi-segment pseudowire.
func NewPlaced(a, b *Node, id uint32) *Circuit {
	c := NewGeneralized(a, b, id)
	c.Ends[0].Peer, c.Ends[1].Peer = netip.Addr{}, netip.Addr{}
	return c
}

// Set configures one end.
func (c *Circuit) Set(side int, s Settings) {
	w := s.Apply(c.Ends[side])
	if w.FEC.Key() != c.Ends[side].FEC.Key() {
		c.isChanging = true
		c.Remove(side)
		c.isChanging = false
	}
	c.Ends[side], c.IsSet[side] = w, true
	c.Nodes[side].Set(w)
}

// Remove removes one end.
func (c *Circuit) Remove(side int) {
	c.IsSet[side] = false
	c.Nodes[side].Remove(c.Ends[side])
}

// State returns that of one end.
func (c *Circuit) State(side int) pwe3.State { return c.Nodes[side].State(c.Ends[side]) }

// Operations is how many different things Operate can do.
const Operations = 11

// Operate does one thing that an operator might, at one end. Each change undoes itself.
func (c *Circuit) Operate(side, operation int) {
	s := SettingsOf(c.Ends[side])
	switch operation {
	case 0: // set it again as it was
	case 1:
		c.Remove(side)
		return
	case 2:
		s.ControlWord = !s.ControlWord
	case 3:
		s.Status ^= aii.PWACReceiveFault
	case 4:
		s.MTU ^= 1500 ^ 9000
	case 5:
		c.Nodes[side].Renegotiate(c.Ends[side])
		return
	case 6:
		s.NoStatusTLV = !s.NoStatusTLV
	case 7:
		s.Type ^= aii.PWTypeEthernet ^ aii.PWTypeEthernetTaggedMode
	case 8:
		s.Status ^= aii.PWStandby
	case 9:
		s.Group ^= 7
	default:
		s.Type, s.MTU, s.Status = Usual.Type, Usual.MTU, 0
	}
	c.Set(side, s)
}

// Agree reports whether the two configurations make a pseudowire that is up.
func (c *Circuit) Agree() bool {
	a, b := SettingsOf(c.Ends[0]), SettingsOf(c.Ends[1])
	return c.IsSet[0] && c.IsSet[1] && a.Type == b.Type && a.MTU == b.MTU && a.Status|b.Status == 0
}

// Scenario is a network with circuits, and the routes that place them.
type Scenario struct {
	Network
	Circuits []*Circuit
	routes   []map[aii.Type2]netip.Addr // for each node, by the target's Global ID and prefix

	maxForeign int
	denied     map[denial]bool
}

func (s *Scenario) addNode(isSwitching bool) *Node {
	routes := map[aii.Type2]netip.Addr{}
	s.routes = append(s.routes, routes)
	addr := Addr(len(s.Nodes))
	return s.AddPE(pwe3.Config{
		MaxForeign: s.maxForeign,
		Address:    Address(addr, 0),
		Allow:      func(_ netip.Addr, f aii.GIDFEC) bool { return !s.denied[denial{addr, f.SAII}] },
		Route: func(target aii.AII) (netip.Addr, bool) {
			t, _ := target.Type2()
			t.ACID = 0
			next, ok := routes[t]
			return next, ok
		},
	}, isSwitching)
}

// NewPair returns two PEs with a session that is down, and no circuits.
func NewPair(t T) *Scenario { return NewChain(t, 2) }

// NewChain returns PEs in a row, with sessions that are down. All but the two outer ones switch.
func NewChain(t T, n int) *Scenario {
	s := &Scenario{Network: Network{T: t}}
	for i := range n {
		node := s.addNode(0 < i && i < n-1)
		if i > 0 {
			s.Join(s.Nodes[i-1], node)
		}
	}
	s.route(func(*Link) bool { return true })
	return s
}

// NewRandomPair returns two PEs with circuits of every kind, none of them configured.
func NewRandomPair(t T, choose Choose) *Scenario {
	s := NewPair(t)
	for id := range uint32(1 + choose(3)) {
		newKind := pick(choose, NewPWid, NewGeneralized, NewVPLS, NewPlaced)
		s.Circuits = append(s.Circuits, newKind(s.Nodes[0], s.Nodes[1], 1+id))
	}
	return s
}

// NewRandomMesh returns up to a dozen switching PEs, in a chain or a ring with some
// cross links, and circuits that are not configured.
func NewRandomMesh(t T, choose Choose) *Scenario {
	s, n := &Scenario{Network: Network{T: t}}, 3+choose(10)
	for i := range n {
		s.addNode(true)
		if i > 0 {
			s.Join(s.Nodes[i-1], s.Nodes[i])
		}
	}
	if choose(2) == 1 {
		s.Join(s.Nodes[0], s.Nodes[n-1])
	}
	for range choose(4) {
		if a, b := s.twoNodes(choose); a.links[b.Addr] == nil {
			s.Join(a, b)
		}
	}
	for id := range uint32(1 + choose(4)) {
		a, b := s.twoNodes(choose)
		s.Circuits = append(s.Circuits, NewPlaced(a, b, 1+id))
	}
	l := pick(choose, s.Links...)
	s.Circuits = append(s.Circuits, NewPWid(l.From, l.To, 9))
	s.route(func(*Link) bool { return true })
	return s
}

func (s *Scenario) twoNodes(choose Choose) (a, b *Node) {
	n := len(s.Nodes)
	i := choose(n)
	return s.Nodes[i], s.Nodes[(i+1+choose(n-1))%n]
}

// Start opens every session, and configures both ends of every circuit. It delivers nothing.
func (s *Scenario) Start() {
	for i := 0; i < len(s.Links); i += 2 {
		s.Links[i].Open()
	}
	for _, c := range s.Circuits {
		c.Set(0, SettingsOf(c.Ends[0]))
		c.Set(1, SettingsOf(c.Ends[1]))
	}
}

// SetRoute has one node send what is for target to next. A nil next removes the route.
func (s *Scenario) SetRoute(at, target, next *Node) {
	routes := s.routes[at.Addr.As4()[3]-1]
	delete(routes, Address(target.Addr, 0))
	if next != nil {
		routes[Address(target.Addr, 0)] = next.Addr
	}
}

// MendRoutes gives each node the shortest routes over the sessions that are up.
func (s *Scenario) MendRoutes() { s.route(func(l *Link) bool { return l.IsUp }) }

func (s *Scenario) route(isUsable func(*Link) bool) {
	for _, routes := range s.routes {
		clear(routes)
	}
	for _, target := range s.Nodes {
		seen := map[*Node]bool{target: true}
		for queue := []*Node{target}; len(queue) > 0; queue = queue[1:] {
			for _, l := range s.Links {
				if l.To == queue[0] && !seen[l.From] && isUsable(l) {
					seen[l.From] = true
					s.SetRoute(l.From, target, l.To)
					queue = append(queue, l.From)
				}
			}
		}
	}
}

// Step has one thing happen, mostly a delivery or a change of configuration.
func (s *Scenario) Step(choose Choose) {
	link, node := pick(choose, s.Links...), pick(choose, s.Nodes...)
	switch n := choose(40); {
	case n < 14:
		for range len(s.Nodes) - 1 {
			pick(choose, s.Links...).Deliver()
		}
	case n < 16:
		s.Flush()
	case n < 28:
		pick(choose, s.Circuits...).Operate(choose(2), choose(Operations+2))
	case n < 33:
		for range pick(choose, 1, 1, 2, 5) {
			node.Tick()
		}
	case n < 34:
		link.Close()
	case n < 36:
		link.Open()
	case n < 38:
		s.SetRoute(link.From, node, link.To)
	case n < 39:
		s.SetRoute(link.From, node, nil)
	default:
		s.MendRoutes()
	}
}

// Settle mends the routes, and lets 200 quiet ticks pass.
func (s *Scenario) Settle() {
	s.Flush()
	s.MendRoutes()
	s.Quiet(200)
}
