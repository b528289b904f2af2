package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"

	"github.com/unimod-go/unimod/tools/internal/rig"
)

// save writes a trial's inputs into the rig.
func (t *trial) save(r *rig.Rig) (names []string, err error) {
	for i, in := range t.inputs {
		names = append(names, r.Path(fmt.Sprintf("%d.%d.um", t.number, i)))
		err = errors.Join(err, os.WriteFile(names[i], in.bytes, 0o600))
	}
	return names, err
}

// commands gives the inputs to `unimod decrypt`, `unwrap` and `repair`. Their exit
// codes must tell the outcome that the library had.
func (t *trial) commands(ctx context.Context, r *rig.Rig, want outcome) error {
	names, err := t.save(r)
	if err != nil {
		return err
	}
	for layer, args := range [][]string{{"decrypt", "-i", r.Key}, {"unwrap"}, {"repair"}} {
		cmd := exec.CommandContext(ctx, r.Path("unimod"), args...)
		var stderr bytes.Buffer
		cmd.Stderr = &stderr
		lone := len(names) == 1
		inPlace := args[0] == "repair" && lone && !t.named
		if args[0] == "repair" && !inPlace {
			cmd.Args = append(cmd.Args, "-o", "-")
		}
		if t.named {
			cmd.Args = append(cmd.Args, "--id", t.intact.ID)
		}
		if t.piped && lone && args[0] != "repair" {
			cmd.Stdin = bytes.NewReader(t.inputs[0].bytes)
		} else {
			cmd.Args = append(cmd.Args, names...)
		}
		got, err := cmd.Output()
		code, err := rig.ExitCode(err)
		if inPlace && err == nil {
			got, err = os.ReadFile(names[0])
		}
		if err != nil {
			return err
		}
		right, harmless := false, inPlace && bytes.Equal(got, t.inputs[0].bytes)
		for _, s := range append([]*sample{t.sample}, t.rivals...) {
			output := [][]byte{s.plain, s.content, s.stored}[layer]
			// A repair leaves the rest of a disk as it is.
			right = right || (s == t.sample || t.yieldsTo(s)) && (bytes.Equal(got, output) || inPlace && bytes.HasPrefix(got, output))
			harmless = harmless || !inPlace && bytes.HasPrefix(output, got)
		}
		if inPlace && t.rivals != nil {
			want = refused // it may decline to destroy another container's pages
		}
		if err := judgeExit(code, right, harmless, want); err != nil {
			return fmt.Errorf("unimod %s: %w: %s", args[0], err, &stderr)
		}
	}
	for _, name := range names {
		err = errors.Join(err, os.Remove(name))
	}
	return err
}

// judgeExit is given whether a command's result was right and, for a failure, whether it
// left only right bytes behind.
func judgeExit(code int, right, harmless bool, library outcome) error {
	switch {
	case code == 0 && !right:
		return errors.New("EXIT 0 WITH WRONG BYTES")
	case code != 0 && library == exact, code != 0 && code != 1 && code != 4:
		return fmt.Errorf("exit %d", code)
	case code != 0 && !harmless:
		return fmt.Errorf("exit %d with wrong bytes", code)
	}
	return nil
}
