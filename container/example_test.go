package container_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/unimod-go/unimod/container"
)

func store(text string) []byte {
	var stored bytes.Buffer
	w, err := container.NewWriter(context.Background(), &stored, container.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := io.WriteString(w, text); err != nil {
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}
	return stored.Bytes()
}

func Example() {
	stored := store("the only copy\n")
	clear(stored[:4096]) // the first sector dies

	r := container.NewReader(context.Background(), bytes.NewReader(stored))
	if _, err := io.Copy(os.Stdout, r); err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Report().Status())
	// Output:
	// the only copy
	// repairable
}

func ExampleVerify() {
	stored := store("the only copy\n")
	stored[5000] ^= 0x10

	report, err := container.Verify(context.Background(), bytes.NewReader(stored))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Status(), report.WrongBits, report.Damaged)
	// Output: repairable 1 [{4096 4096}]
}

func ExampleRepair() {
	stored := store("the only copy\n")

	var repaired bytes.Buffer
	_, err := container.Repair(context.Background(), &repaired, bytes.NewReader(stored[:5000]))
	fmt.Println(err, bytes.Equal(repaired.Bytes(), stored))

	_, err = container.Repair(context.Background(), io.Discard, bytes.NewReader(stored[:300]))
	fmt.Println(err)
	// Output:
	// <nil> true
	// truncated: the file has 300 of 8192 bytes; damaged beyond repair: lost bytes 0-13
}
