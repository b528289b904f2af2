package cipher

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/internal/study/notation"
)

// A boundedInt is the value of a flag that takes a whole number from least to
// most. Unlike pflag's integers it is always decimal: 010 is ten.
type boundedInt struct {
	value       *int
	least, most int
}

// addInt adds a boundedInt flag, whose default is what value holds.
func addInt(cmd *cobra.Command, value *int, name string, least, most int, usage string) {
	cmd.Flags().Var(boundedInt{value, least, most}, name, usage)
}

func (b boundedInt) Type() string   { return "int" }
func (b boundedInt) String() string { return strconv.Itoa(*b.value) }

func (b boundedInt) Set(s string) error {
	n, err := notation.Small(s)
	if err != nil || n < b.least || n > b.most {
		return fmt.Errorf("it must be a whole number from %d to %d", b.least, b.most)
	}
	*b.value = n
	return nil
}
