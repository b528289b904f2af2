package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"

	"filippo.io/age"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/tools/internal/rig"
)

// A sample is one file at each of its three layers.
type sample struct{ plain, content, stored []byte }

// outputs returns what each of the commands should give.
func (s sample) outputs() [][]byte { return [][]byte{s.plain, s.content, s.stored} }

func newSample(ctx context.Context, src *rand.ChaCha8, to age.Recipient, opts container.Options, size int) (s sample, err error) {
	s.plain = make([]byte, size)
	_, _ = src.Read(s.plain)
	var content, stored bytes.Buffer
	encrypter, err := age.Encrypt(&content, to)
	if err != nil {
		return s, err
	}
	if _, err := encrypter.Write(s.plain); errors.Join(err, encrypter.Close()) != nil {
		return s, errors.New("age could not encrypt")
	}
	opts.Rand = src
	w, err := container.NewWriter(ctx, &stored, opts)
	if err != nil {
		return s, err
	}
	_, err = w.Write(content.Bytes())
	err = errors.Join(err, w.Close())
	s.content, s.stored = content.Bytes(), stored.Bytes()
	return s, err
}

// runTrial returns the outcome of each command that ran.
func runTrial(ctx context.Context, r *rig.Rig, n int) ([]outcome, error) {
	src := rand.NewChaCha8([32]byte{byte(n), byte(n >> 8), byte(n >> 16), byte(n >> 24)})
	rng := rand.New(src)
	opts, size := pickOptions(rng)
	s, err := newSample(ctx, src, r.Recipient, opts, size)
	if err != nil {
		return nil, err
	}
	other, err := newSample(ctx, src, r.Recipient, opts, size)
	if err != nil {
		return nil, err
	}
	damaged, foreign, err := damage(rng, opts.Profile, s.stored, other.stored)
	if err != nil {
		return nil, err
	}
	name := r.Path(fmt.Sprintf("%d.um", n))
	if err := os.WriteFile(name, damaged, 0o600); err != nil {
		return nil, err
	}

	var results []outcome
	for i, want := range s.outputs() {
		cmd := exec.CommandContext(ctx, r.Path("unimod"), commands[i], name)
		if commands[i] == "decrypt" {
			cmd.Args = append(cmd.Args, "-i", r.Key)
		}
		var stderr bytes.Buffer
		cmd.Stderr = &stderr
		got, err := cmd.Output()
		code, err := rig.ExitCode(err)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return results, err
		}
		// If the other file's sectors replace the first segment, the stream really
		// does begin as that file, and only what follows can make it fail.
		harmless := bytes.HasPrefix(want, got) || foreign && bytes.HasPrefix(other.outputs()[i], got)
		if commands[i] == "repair" {
			if got, err = os.ReadFile(name); err != nil {
				return results, err
			}
			harmless = bytes.Equal(got, damaged)
		}
		o := judge(code, bytes.Equal(got, want), harmless)
		if results = append(results, o); o > refused {
			return results, errors.Join(fmt.Errorf("%s exited with %d and wrong bytes, or crashed: %s", commands[i], code, &stderr),
				os.WriteFile(name+".damaged", damaged, 0o600), os.WriteFile(name+".original", s.stored, 0o600))
		}
	}
	return results, os.Remove(name)
}

// judge names the outcome of a command, given whether its result was right and,
// for a failure, whether it left only right bytes behind.
func judge(code int, right, harmless bool) outcome {
	switch {
	case code == 0 && right:
		return exact
	case code == 0:
		return silent
	case (code == 1 || code == 4) && harmless:
		return refused
	}
	return faulty
}
