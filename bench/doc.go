// Package bench compares the speed of package aii with that of other libraries, and checks that their results
// agree. It is a separate module so that importers of aii do not depend on those libraries.
package bench
