module github.com/aii/aii/bench

go 1.25.0

require (
	github.com/gaissmai/bart v0.30.0
	github.com/aii/aii v0.0.0
)

require (
	github.com/osrg/gobgp/v4 v4.9.0
	go.yaml.in/yaml/v2 v2.4.2
	go.yaml.in/yaml/v3 v3.0.6
	sigs.k8s.io/yaml v1.6.0
)

replace github.com/aii/aii => ../
