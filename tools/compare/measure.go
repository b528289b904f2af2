//go:build linux

package main

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/unimod-go/unimod/tools/internal/rig"
)

// A cost is a command's wall time and peak memory.
type cost struct {
	time   time.Duration
	memory int64 // MiB
}

// over gives c's time as a multiple of base's.
func (c cost) over(base cost) string {
	return fmt.Sprintf("%.2f×", c.time.Seconds()/base.time.Seconds())
}

func (c cost) rounded() time.Duration {
	if c.time < 20*time.Millisecond {
		return c.time.Round(10 * time.Microsecond)
	}
	return c.time.Round(time.Millisecond)
}

// try runs a command line in the work folder and discards its output if stdout is
// nil. KEY and OLD stand for those paths. A line with shell syntax goes through sh.
func (b *bench) try(line string, stdout io.Writer) (c cost, code int, stderr string) {
	if b.err != nil {
		return c, -1, ""
	}
	args := strings.Fields(line)
	expand := strings.NewReplacer("KEY", b.Key, "OLD", b.old)
	switch {
	case strings.ContainsAny(line, "|&*;>"):
		args = []string{"sh", "-c", strings.NewReplacer("KEY", `"$KEY"`, "OLD", `"$OLD"`).Replace(line)}
	default:
		for i := range args {
			args[i] = expand.Replace(args[i])
		}
		if args[0] == "age" || args[0] == "unimod" {
			args[0] = b.Path(args[0])
		}
	}
	var messages bytes.Buffer
	cmd := exec.CommandContext(b.ctx, args[0], args[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = b.work(""), stdout, &messages
	cmd.Env = append(os.Environ(), "KEY="+b.Key, "OLD="+b.old, "PATH="+b.Dir+":"+os.Getenv("PATH"))
	start := time.Now()
	code, err := rig.ExitCode(cmd.Run())
	c.time = time.Since(start)
	b.check(b.ctx.Err())
	if b.check(err); err == nil {
		c.memory = int64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) >> 10 //nolint:unconvert // 32 bits on 386
	}
	return c, code, messages.String()
}

// must is try for a command that has to succeed.
func (b *bench) must(line string) cost {
	c, code, stderr := b.try(line, nil)
	if code != 0 {
		b.check(fmt.Errorf("%s: exit %d: %s", line, code, stderr))
	}
	return c
}

// recovers reports whether a line prints what is wanted. Wrong bytes with exit 0 end
// the whole comparison.
func (b *bench) recovers(line string, want digest) (cost, bool) {
	h := sha256.New()
	c, code, _ := b.try(line, h)
	if code == 0 && digest(h.Sum(nil)) != want {
		b.check(fmt.Errorf("%s: wrong bytes with exit 0", line))
	}
	return c, code == 0 && b.err == nil
}

// median runs the lines in turn, round after round, so that all meet the same
// noise. It returns each one's median time and highest memory. The first round
// only warms up.
func (b *bench) median(runs int, before string, lines ...string) []cost {
	times := make([][]time.Duration, len(lines))
	costs := make([]cost, len(lines))
	for range runs + 1 {
		for i, line := range lines {
			if before != "" {
				b.must(before)
			}
			c := b.must(line)
			times[i], costs[i].memory = append(times[i], c.time), max(costs[i].memory, c.memory)
		}
	}
	for i := range costs {
		costs[i].time = slices.Sorted(slices.Values(times[i][1:]))[runs/2]
	}
	return costs
}
