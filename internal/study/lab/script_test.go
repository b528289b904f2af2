package lab_test

import (
	"flag"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/unimod-go/unimod/internal/cli/cmdio/cmdtest"
)

// TestMain also seeds the property tests. The flag -rapid.seed=0 draws a new seed.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	cmdtest.Main(m)
}

func TestScripts(t *testing.T) { testscript.Run(t, cmdtest.Params("testdata/script")) }
