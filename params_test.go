package aii_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/aii/aii"
	"pgregory.net/rapid"
)

func getters(p aii.InterfaceParams) string {
	return strings.Join([]string{fmt.Sprint(p.MTU()), fmt.Sprint(p.VLAN()), fmt.Sprint(p.VCCV()), fmt.Sprint(p.FlowLabel()), fmt.Sprintln(p.Description())}, "; ")
}

func TestParamGetters(t *testing.T) {
	const all, found = "06040064 1704c000 0c040312 030a67652d302f302f31 010405dc", "1500 true; 100 true; 3 18 true; true true true; ge-0/0/1 true\n"
	long := "40ff" + strings.Repeat("03", 253)
	for row, want := range map[string]string{
		all:                              found,
		long + all:                       found,
		"0603ff 1702 0c05ffffff" + all:   found, // other lengths are unknown
		all + "06040065 17040000 030341": found,
		"":                               "0 false; 0 false; 0 0 false; false false false;  false\n",
		"17048000 0302":                  "0 false; 0 false; 0 0 false; true false true;  true\n",
		"17047fff" + long:                "0 false; 0 false; 0 0 false; false true true;  false\n",
	} {
		equal(t, "the getters of "+row, getters(params(row)), want)
	}
	equal(t, "the IDs", [...]int{aii.ParamMTU, aii.ParamDescription, aii.ParamVLAN, aii.ParamVCCV, aii.ParamFlowLabel}, [...]int{1, 3, 6, 12, 23})
}

func TestWithout(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, gone := genParams.Draw(t, "parameters"), rapid.Uint8Max(3).Draw(t, "ID")
		var want aii.InterfaceParams
		for id, value := range p.All() {
			if id != gone {
				want = must(want.With(id, value))
			}
		}
		equal(t, "Without", p.Without(gone), want)
	})
}
