module github.com/aii/aii/bench

go 1.25.0

require (
	github.com/gaissmai/bart v0.30.0
	github.com/aii/aii v0.0.0
)

require github.com/osrg/gobgp/v4 v4.9.0

replace github.com/aii/aii => ../
