//go:build linux

package main

import (
	"bytes"
	"fmt"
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

func (c cost) plus(d cost) cost { return cost{c.time + d.time, max(c.memory, d.memory)} }

// over gives c's time as a multiple of base's.
func (c cost) over(base cost) string {
	return fmt.Sprintf("%.2f× (%v)", c.time.Seconds()/base.time.Seconds(), c.rounded())
}

func (c cost) rounded() time.Duration {
	if c.time < 20*time.Millisecond {
		return c.time.Round(10 * time.Microsecond)
	}
	return c.time.Round(time.Millisecond)
}

// try runs a command line in the work folder with its output discarded. KEY and
// DISK stand for those paths. A line with shell syntax goes through sh.
func (b *bench) try(line string) (c cost, code int, stderr string) {
	if b.err != nil {
		return c, -1, ""
	}
	args := strings.Fields(line)
	expand := strings.NewReplacer("KEY", b.Key, "DISK", b.disk)
	switch {
	case strings.ContainsAny(line, "|&*"):
		args = []string{"sh", "-c", strings.NewReplacer("KEY", `"$KEY"`, "DISK", `"$DISK"`).Replace(line)}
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
	cmd.Dir, cmd.Stderr = b.work(""), &messages
	cmd.Env = append(os.Environ(), "KEY="+b.Key, "DISK="+b.disk, "PATH="+b.Dir+":"+os.Getenv("PATH"))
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
	c, code, stderr := b.try(line)
	if code != 0 {
		b.check(fmt.Errorf("%s: exit %d: %s", line, code, stderr))
	}
	return c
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
