package aii

// trie is a path-compressed binary trie of aggregates of one kind. Its depth is
// at most the length of an address, whatever the keys. The zero value is empty.
type trie[V any] struct{ root *node[V] }

// node is an entry, or else a fork with both children.
type node[V any] struct {
	child   [2]*node[V] // by the bit after key
	key     Aggregate
	isEntry bool
	value   V
}

// find follows p down. It returns the link to p's node or to where that would
// go, and the link to the parent, which is nil at the root.
func (t *trie[V]) find(p *Aggregate) (link, parent **node[V]) {
	link = &t.root
	for n := *link; n != nil && n.key.bits < p.bits && n.key.leads(p); n = *link {
		link, parent = &n.child[p.addr.bit(n.key.Bits())], link
	}
	return link, parent
}

func (n *node[V]) holds(p *Aggregate) bool { return n != nil && n.isEntry && n.key == *p }

func (t *trie[V]) get(p *Aggregate) (v V, ok bool) {
	if link, _ := t.find(p); (*link).holds(p) {
		return (*link).value, true
	}
	return v, false
}

// set reports whether p is new.
func (t *trie[V]) set(p *Aggregate, v V) bool {
	link, _ := t.find(p)
	if n := *link; n != nil && !n.key.leads(p) {
		// Put a node above n, at the last bit that it shares with p.
		shared := p.addr.common(&n.key.addr, int(min(p.bits, n.key.bits)))
		*link = &node[V]{key: p.widen(shared)}
		(*link).child[n.key.addr.bit(shared)] = n
		if shared < p.Bits() {
			link = &(*link).child[p.addr.bit(shared)]
		}
	}
	if *link == nil {
		*link = &node[V]{key: *p}
	}
	n := *link
	isNew := !n.isEntry
	n.isEntry, n.value = true, v
	return isNew
}

func (t *trie[V]) delete(p *Aggregate) bool {
	link, parent := t.find(p)
	n := *link
	if !n.holds(p) {
		return false
	}
	*n = node[V]{child: n.child, key: n.key}
	if prune(link); parent != nil {
		prune(parent)
	}
	return true
}

// prune removes a node that is neither an entry nor a fork.
func prune[V any](link **node[V]) {
	switch n := *link; {
	case n.isEntry:
	case n.child[0] == nil:
		*link = n.child[1]
	case n.child[1] == nil:
		*link = n.child[0]
	}
}

// longest returns the longest entry that covers p, or nil.
func (t *trie[V]) longest(p *Aggregate) (best *node[V]) {
	for n := t.root; n != nil && n.key.bits <= p.bits; n = n.child[p.addr.bit(int(n.key.bits))] {
		// A wrong turn at a fork shows at the next entry, so forks need no comparing.
		if n.isEntry {
			if !n.key.leads(p) {
				break
			}
			best = n
		}
		if n.key.bits == p.bits {
			break
		}
	}
	return best
}

func (n *node[V]) appendKeys(keys []Aggregate) []Aggregate {
	if n == nil {
		return keys
	}
	if n.isEntry {
		keys = append(keys, n.key)
	}
	return n.child[1].appendKeys(n.child[0].appendKeys(keys))
}
