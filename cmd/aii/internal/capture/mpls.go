package capture

// mpls goes by what follows the labels, as nothing says what they carry.
func (l layers) mpls(at int) (packet, error) {
	const controlWord, channel = 0, 1
	for isBottom := false; !isBottom; at += 4 {
		if l.lacks(at, 8) {
			return packet{}, errShort
		}
		isBottom = l.b[at+2]&1 != 0
	}
	// The last label is the one that tells VRFs and pseudowires apart.
	label := be.Uint32(l.b[at-4:]) >> 12
	l.path.Whole = mix(l.path.Whole, uint64(label))
	l.name("label", label)
	if l.b[at]>>4 == controlWord && l.isPlainlyEthernet(at+4) {
		return l.tunnel(layers.ethernet, at+4)
	}
	read := layers.ip
	if l.b[at]>>4 == channel {
		read = layers.channel
	}
	p, err := read(l, at)
	// Without a control word, a MAC address stands here, and may start as anything does.
	if err != nil && err != errOtherIP && l.isPlainlyEthernet(at) {
		return l.tunnel(layers.ethernet, at)
	}
	return p, err
}

// channel reads a pseudowire's associated channel (RFC 4385 5).
func (l layers) channel(at int) (packet, error) {
	switch be.Uint16(l.b[at+2:]) {
	case 0x0021, 0x0057:
		return l.tunnel(layers.ip, at+4)
	case 0x0025: // a ping without IP (RFC 6426 3.3)
		return packet{protocol: Ping, data: l.b[at+4:], at: at + 4, unsized: true}, nil
	}
	return packet{}, errOther
}

// isPlainlyEthernet reports whether an EtherType that leads anywhere stands in its
// place, and the octet after it agrees.
func (l layers) isPlainlyEthernet(at int) bool {
	at += 12
	for !l.lacks(at, 2) && isVLANTag(be.Uint16(l.b[at:])) {
		at += 4
	}
	if l.lacks(at, 3) {
		return false
	}
	next := l.b[at+2]
	switch be.Uint16(l.b[at:]) {
	case etherIPv4:
		return 0x45 <= next && next <= 0x4f
	case etherIPv6:
		return next>>4 == 6
	case etherPPPoE:
		return next == 0x11
	case etherMPLS, etherMACsec, etherPBB:
		return true
	}
	return false
}
