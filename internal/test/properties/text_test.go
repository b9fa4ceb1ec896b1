package properties_test

import (
	"encoding/hex"
	"encoding/json"
	"flag"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/contract"
	"github.com/aii/aii/internal/test/sample"
)

func TestSpellings(t *testing.T) {
	for _, c := range sample.Spellings {
		got, err := contract.TextTypes[c.Parser].Read(t, c.In)
		check.NoError(t, err)
		check.Equal(t, c.Parser+" "+c.In, got, c.Want)
	}
}

func TestSyntaxErrorsNameTheCause(t *testing.T) {
	for _, c := range sample.Misspellings {
		t.Run(c.Parser+" "+c.Field, func(t *testing.T) {
			_, err := contract.TextTypes[c.Parser].Read(t, c.In)
			check.Equal(t, "the field for "+c.In, check.Error(t, err, aii.ErrSyntax).Field, c.Field)
			check.Mention(t, err, c.Cause)
		})
	}
}

func TestMustParsePanics(t *testing.T) {
	for name, parse := range map[string]func(){
		"MustParse":          func() { aii.MustParse("?") },
		"MustParseAggregate": func() { aii.MustParseAggregate("?") },
		"MustParseAGI":       func() { aii.MustParseAGI("?") },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				err, _ := recover().(error)
				check.Error(t, err, aii.ErrSyntax)
			}()
			parse()
		})
	}
}

func TestFlagsAndMapKeys(t *testing.T) {
	var a aii.AII
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.TextVar(&a, "taii", aii.AII{}, "")
	check.NoError(t, flags.Parse([]string{"-taii", "1:2:3"}))
	check.Equal(t, "JSON", string(check.Must(json.Marshal(map[aii.AII]int{a: 7}))), `{"1:0.0.0.2:3":7}`)
}

func TestStoredJSON(t *testing.T) {
	sample.Stored(t, aii.GIDFEC{ControlWord: true, PWType: 5, AGI: aii.MustParseAGI("65000:100"), SAII: sample.WireAII("0104c0000201")},
		`{"control_word":true,"pw_type":"ethernet","group_wildcard":false,"agi":"65000:100","saii":"192.0.2.1","taii":"null"}`)
	sample.Stored(t, aii.PWidFEC{PWType: 4, GroupID: 7, PWID: 42, Params: sample.Params("010405dc 0c040302")},
		`{"control_word":false,"pw_type":"ethernet-tagged-mode","group_wildcard":false,"group_id":7,"pw_id":42,"params":"mtu=1500 0x0c=0302"}`)
	sample.Stored(t, aii.TypedWildcard{FECType: 0x81, PWType: 0x7fff}, `{"fec_type":129,"pw_type":"wildcard"}`)
	sample.Stored(t, aii.MSPWNLRI{RD: aii.RD{7: 3}, Aggregate: sample.Circuit(2, 64)}, `{"rd":"0:3","aggregate":"1:0.0.0.2:0/64"}`)
	sample.Stored(t, aii.ADNLRI{RD: aii.RD{7: 3}, PE: aii.Type1{ID: 1}}, `{"rd":"0:3","pe":"0.0.0.1"}`)
}

func TestHexAlphabet(t *testing.T) {
	for c := range 256 {
		digits := string([]byte{byte(c), '0', '0', byte(c), '0', '0'})
		want, wantErr := hex.DecodeString(digits)
		got, err := aii.Parse("raw:9:" + digits)
		check.Equal(t, "accepted "+digits, err == nil, wantErr == nil)
		if err == nil {
			check.Equal(t, "the value", string(got.Value()), string(want))
		}
	}
}
