// Package bench measures package aii beside its peers, and checks that they
// agree. It is a module of its own so that no importer inherits the peers.
package bench
