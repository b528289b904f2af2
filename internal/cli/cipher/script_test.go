package cipher_test

import (
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/unimod-go/unimod/internal/cli/cipher"
	"github.com/unimod-go/unimod/internal/cli/cmdio/cmdtest"
)

func TestMain(m *testing.M) { cmdtest.Main(m) }

func TestScripts(t *testing.T) { testscript.Run(t, cmdtest.Params("testdata/script")) }

func TestEveryHelpHasExamples(t *testing.T) {
	root := cipher.New()
	for _, cmd := range append(root.Commands(), root) {
		if !strings.Contains(cmd.Example, "unimod "+cmd.CommandPath()) {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
	}
}
