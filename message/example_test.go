package message_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/message"
)

// An error planted in the JSON form is found and corrected.
func Example() {
	ctx := context.Background()
	key, err := unimod.Golden(10)
	if err != nil {
		log.Fatal(err)
	}
	var sent bytes.Buffer
	opt := message.Options{Alphabet: message.Letters, Format: message.JSON}
	if err := message.Encrypt(ctx, &sent, strings.NewReader("MATH\n"), key, opt); err != nil {
		log.Fatal(err)
	}
	received := strings.Replace(sent.String(), `"660"`, `"999"`, 1)
	fmt.Println(strings.Split(received, "\n")[1])

	report, err := message.Decrypt(ctx, os.Stdout, strings.NewReader(received), key)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("corrected:", report.Corrections[0].Changed)
	// Output:
	// {"c":["1068","999","2076","1283"],"det":"84","ratio":"1.9438"}
	// MATH
	// corrected: c12
}
