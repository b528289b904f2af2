package container_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"strings"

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

func ExampleNewFileWriter() {
	f, err := os.CreateTemp("", "example-*.um")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.Remove(f.Name()) }()

	w, err := container.NewFileWriter(context.Background(), f, container.Options{})
	if err != nil {
		log.Fatal(err)
	}
	_, err = w.Write(make([]byte, 8<<20))
	if err := errors.Join(err, w.Close()); err != nil {
		log.Fatal(err)
	}
	report, err := container.Verify(context.Background(), f)
	fmt.Println(errors.Join(err, f.Close()), report.Segments, 100*report.Tolerance/report.StoredSize)
	// Output: <nil> 1 30
}

func ExampleSet() {
	stored := store(strings.Repeat("the only copy\n", 10000))
	first, second := bytes.Clone(stored), bytes.Clone(stored)
	clear(first[:len(stored)/2]) // each is beyond repair
	clear(second[len(stored)/2:])

	copies := container.Set{Inputs: []container.Input{{Reader: bytes.NewReader(first)}, {Reader: bytes.NewReader(second)}}}
	var repaired bytes.Buffer
	_, err := copies.Repair(context.Background(), &repaired)
	fmt.Println(err, bytes.Equal(repaired.Bytes(), stored))
	// Output: <nil> true
}

func ExampleSet_NewReaderAt() {
	stored := store("the only copy\n")

	r, err := container.Set{Inputs: []container.Input{{Reader: bytes.NewReader(stored)}}}.NewReaderAt(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	word := make([]byte, 4)
	_, err = r.ReadAt(word, 4)
	fmt.Println(errors.Join(err, r.Close()), string(word))
	// Output: <nil> only
}

func ExampleScan() {
	image := slices.Concat(make([]byte, 1000), store("one"), make([]byte, 77), store("another"))

	err := container.Scan(context.Background(), bytes.NewReader(image), func(f container.Found) error {
		fmt.Println(f.Offset, f.Report.Size, f.Report.Status())
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// 1000 3 intact
	// 9269 7 intact
}
