package seal_test

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"testing/fstest"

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

// An encrypted archive is opened in place: only the chunks that zip asks for are read.
func ExampleSet_NewReaderAt() {
	ctx := context.Background()
	key, err := age.GenerateX25519Identity()
	if err != nil {
		log.Fatal(err)
	}
	file, err := os.CreateTemp("", "*.zip.um")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _, _ = file.Close(), os.Remove(file.Name()) }()

	w, err := seal.NewFileWriter(ctx, file, container.Options{}, key.Recipient())
	if err != nil {
		log.Fatal(err)
	}
	archive := zip.NewWriter(w)
	if err := archive.AddFS(fstest.MapFS{"will.txt": {Data: []byte("all to the cat")}}); err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(archive.Close(), w.Close()); err != nil {
		log.Fatal(err)
	}

	r, err := seal.Set{Inputs: []container.Input{{Reader: file}}}.NewReaderAt(ctx, key)
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = r.Close() }()
	folder, err := zip.NewReader(r, r.Size())
	if err != nil {
		log.Fatal(err)
	}
	will, err := fs.ReadFile(folder, "will.txt")
	fmt.Println(string(will), err)
	// Output: all to the cat <nil>
}

// Parts may come in any order, and neither half is enough by itself.
func ExampleSet() {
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
	if _, err := w.Write(make([]byte, 100_000)); errors.Join(err, w.Close()) != nil {
		log.Fatal("cannot encrypt")
	}

	first := file.Next(file.Len() / 2)
	set := seal.Set{Inputs: []container.Input{
		{Name: "part 2", Reader: bytes.NewReader(file.Bytes())},
		{Name: "part 1", Reader: bytes.NewReader(first)},
	}}
	info, err := set.Inspect(ctx)
	fmt.Println(info.Recipients, info.Size, err)

	r, err := set.NewReader(ctx, key)
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = r.Close() }()
	fmt.Println(io.Copy(io.Discard, r))
	// Output:
	// [X25519] 100000 <nil>
	// 100000 <nil>
}
