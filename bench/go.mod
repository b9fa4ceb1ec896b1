module github.com/aii/aii/bench

go 1.24.0

require (
	github.com/gaissmai/bart v0.30.0
	github.com/aii/aii v0.0.0
)

replace github.com/aii/aii => ../
