package seal_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"filippo.io/age"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/seal"
)

func Example() {
	ctx := context.Background()
	key, err := age.GenerateX25519Identity()
	if err != nil {
		log.Fatal(err)
	}

	var file bytes.Buffer
	w, err := seal.NewWriter(ctx, &file, container.Options{}, key.Recipient())
	if err != nil {
		log.Fatal(err)
	}
	if _, err := io.WriteString(w, "the only copy\n"); err != nil {
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	clear(file.Bytes()[:4096]) // the disk loses the first sector

	r, err := seal.NewReader(ctx, &file, key)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := io.Copy(os.Stdout, r); err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Report().Container.Status())
	if err := r.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// the only copy
	// repairable
}

func ExampleKeyParser_Recipients() {
	key, err := age.GenerateX25519Identity()
	if err != nil {
		log.Fatal(err)
	}
	savedByNotepad := fmt.Sprintf("\ufeff# laptop\r\n%s \r\n\r\n", key.Recipient())

	recipients, err := seal.KeyParser{}.Recipients([]byte(savedByNotepad))
	fmt.Println(len(recipients), err)
	// Output: 1 <nil>
}
