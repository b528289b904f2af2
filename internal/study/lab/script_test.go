package lab_test

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/unimod-go/unimod/internal/cli/cmdio/cmdtest"
)

func TestMain(m *testing.M) { cmdtest.Main(m) }

func TestScripts(t *testing.T) { testscript.Run(t, cmdtest.Params("testdata/script")) }
