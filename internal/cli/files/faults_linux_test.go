package files_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// A bench is a directory with a key, a plaintext and its encrypted file.
type bench struct {
	*testing.T
	dir           string
	plain, stored []byte
}

func newBench(t *testing.T) *bench {
	skipIfShort(t)
	b := &bench{T: t, dir: t.TempDir(), plain: make([]byte, 2<<20)}
	_, err := rand.NewChaCha8([32]byte{}).Read(b.plain)
	check(t, err)
	b.write("plain", b.plain)
	check(t, b.command("keygen -o key").Run())
	check(t, b.command("encrypt -i key --segment 128K -o file.um plain").Run())
	b.stored = b.read("file.um")
	return b
}

func (b *bench) command(args string) *exec.Cmd {
	cmd := exec.CommandContext(b.Context(), "unimod", strings.Fields(args)...)
	cmd.Dir = b.dir
	return cmd
}

func (b *bench) write(name string, data []byte) {
	check(b.T, os.WriteFile(filepath.Join(b.dir, name), data, 0o600))
}

func (b *bench) read(name string) []byte {
	data, err := os.ReadFile(filepath.Join(b.dir, name))
	check(b.T, err)
	return data
}

// wantOnly requires that the directory holds these files beside its first three.
func (b *bench) wantOnly(names ...string) {
	b.Helper()
	entries, err := os.ReadDir(b.dir)
	check(b.T, err)
	for _, e := range entries {
		if !slices.Contains(append(names, "key", "plain", "file.um"), e.Name()) {
			b.Errorf("%s was left behind", e.Name())
		}
	}
}

func wantDeath(t *testing.T, cmd *exec.Cmd, sig syscall.Signal) {
	t.Helper()
	err := cmd.Wait()
	if status := cmd.ProcessState.Sys().(syscall.WaitStatus); !status.Signaled() || status.Signal() != sig {
		t.Errorf("%v ended with %v, want %v", cmd.Args, err, sig)
	}
}

// hasUnnamedFiles reports whether a killed command can leave nothing in dir.
func hasUnnamedFiles(dir string) bool {
	file, err := os.OpenFile(dir, os.O_WRONLY|unix.O_TMPFILE, 0o600)
	return err == nil && file.Close() == nil
}

func TestSignalWhileBlockedOnAPipe(t *testing.T) {
	b := newBench(t)
	b.write("out", []byte("old"))
	for _, c := range []struct {
		args  string
		input []byte
		sig   syscall.Signal
	}{
		{"encrypt -i key --segment 128K -f -o out", b.plain, syscall.SIGINT},
		{"encrypt -i key --segment 128K -o new", b.plain, syscall.SIGKILL},
		{"decrypt -i key -f -o out", b.stored, syscall.SIGTERM},
		{"repair -f -o out -", b.stored, syscall.SIGKILL},
	} {
		cmd := b.command(c.args)
		stdin, err := cmd.StdinPipe()
		check(t, err)
		check(t, cmd.Start())
		// This is more than a pipe holds, so the command is at work when it returns.
		_, err = stdin.Write(c.input[:len(c.input)*3/4])
		check(t, errors.Join(err, cmd.Process.Signal(c.sig)))
		wantDeath(t, cmd, c.sig)
		if string(b.read("out")) != "old" {
			t.Errorf("%s: the old output was replaced", c.args)
		}
		if c.sig == syscall.SIGKILL && !hasUnnamedFiles(b.dir) {
			drafts, err := filepath.Glob(filepath.Join(b.dir, ".unimod-*.tmp"))
			if err != nil || len(drafts) != 2 || errors.Join(os.Remove(drafts[0]), os.Remove(drafts[1])) != nil {
				t.Errorf("%s: drafts %q, %v", c.args, drafts, err)
			}
		}
		b.wantOnly("out")
	}
}

// Ctrl-C ends a whole pipeline, so the signal and the end of the input come together.
func TestSignalWithTheEndOfAPipe(t *testing.T) {
	b := newBench(t)
	for range 10 {
		for _, args := range []string{"wrap", "encrypt -i key", "wrap -o new"} {
			var stored bytes.Buffer
			cmd := b.command(args + " --profile compact")
			cmd.Stdout = &stored
			stdin, err := cmd.StdinPipe()
			check(t, err)
			check(t, cmd.Start())
			_, err = stdin.Write(b.plain) // more than a pipe holds
			check(t, err)
			time.Sleep(10 * time.Millisecond) // the race is closest if it has read all
			check(t, errors.Join(cmd.Process.Signal(syscall.SIGINT), stdin.Close()))
			wantDeath(t, cmd, syscall.SIGINT)
			if _, _, code := unimod(t, stored.Bytes(), "verify", "-"); code != 4 {
				t.Fatalf("%s: verify of the interrupted output exits %d", args, code)
			}
			b.wantOnly()
		}
	}
}

// A key that is read from the data's own pipe would leave no data to encrypt.
func TestOnePipeByTwoNames(t *testing.T) {
	b := newBench(t)
	for _, args := range []string{"-i /dev/stdin", "--passphrase-file /dev/fd/0", "-i /proc/self/fd/0", "-i - /dev/stdin"} {
		cmd := b.command("encrypt -o new " + args)
		cmd.Stdin = bytes.NewReader(b.read("key"))
		if text, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 2 || !bytes.Contains(text, []byte("used for two purposes")) {
			t.Errorf("%s: %v: %s", args, cmd.ProcessState, text)
		}
		b.wantOnly()
	}
	cmd := b.command("decrypt -i /dev/stdin file.um")
	cmd.Stdin = bytes.NewReader(b.read("key"))
	if plain, err := cmd.Output(); err != nil || !bytes.Equal(plain, b.plain) {
		t.Errorf("a key alone on standard input: %v", err)
	}
}

// killSomewhere runs a command once to time it, and then kills it at points
// spread over that time. What inspect requires must hold wherever a kill lands.
func (b *bench) killSomewhere(args string, reset, inspect func()) {
	reset()
	start := time.Now()
	check(b.T, b.command(args).Run())
	const points = 16
	step := time.Since(start) / (points - 2)
	for i := range time.Duration(points) {
		reset()
		cmd := b.command(args)
		check(b.T, cmd.Start())
		time.Sleep(i * step)
		_, _ = cmd.Process.Kill(), cmd.Wait() // it may have finished
		inspect()
	}
	reset()
	check(b.T, b.command(args).Run())
	b.wantOnly("out")
}

func TestKillAtAnyPointOfEncrypt(t *testing.T) {
	b := newBench(t)
	b.killSomewhere("encrypt -i key --segment 128K -f -o out plain", func() { b.write("out", []byte("old")) }, func() {
		if string(b.read("out")) == "old" {
			return
		}
		plain, err := b.command("decrypt -i key out").Output()
		if err = errors.Join(err, b.command("verify out").Run()); err != nil || !bytes.Equal(plain, b.plain) {
			t.Fatalf("the output is neither the old file nor the whole new one: %v", err)
		}
	})
}

func (b *bench) damaged() []byte {
	damaged := slices.Clone(b.stored)
	clear(damaged[50000:60000])
	return damaged
}

func (b *bench) shifted() []byte { return slices.Insert(b.damaged(), 100, 0) }

func TestKillAtAnyPointOfARewrite(t *testing.T) {
	b := newBench(t)
	damaged := b.shifted()
	b.killSomewhere("repair out", func() { b.write("out", damaged) }, func() {
		if now := b.read("out"); !bytes.Equal(now, damaged) && !bytes.Equal(now, b.stored) {
			t.Fatal("the file is neither as it was nor repaired")
		}
	})
}

func TestKillAtAnyPointOfAPatch(t *testing.T) {
	b := newBench(t)
	damaged := slices.Clone(b.stored[:len(b.stored)-9000])
	for i := 0; i < len(damaged); i += 9001 {
		damaged[i]++
	}
	b.killSomewhere("repair out", func() { b.write("out", damaged) }, func() {
		now := b.read("out")
		for i, c := range now {
			if c != b.stored[i] && (i >= len(damaged) || c != damaged[i]) || len(now) < len(damaged) {
				t.Fatalf("byte %d is worse than before", i)
			}
		}
	})
	if !bytes.Equal(b.read("out"), b.stored) {
		t.Error("the file is not repaired")
	}
}

func TestPatchKeepsTheFileAndItsTime(t *testing.T) {
	b := newBench(t)
	path := filepath.Join(b.dir, "out")
	b.write("out", b.damaged())
	check(t, errors.Join(os.Chtimes(path, time.Time{}, time.Unix(1e9, 123456789)), os.Chmod(path, 0o440)))
	before, err := os.Stat(path)
	check(t, err)

	holder, err := os.Open(path)
	check(t, errors.Join(err, unix.Flock(int(holder.Fd()), unix.LOCK_SH)))
	if text, err := b.command("repair out").CombinedOutput(); err == nil || !bytes.Contains(text, []byte("locked")) || !bytes.Equal(b.read("out"), b.damaged()) {
		t.Errorf("a locked file: %v: %s", err, text)
	}
	check(t, holder.Close())

	// There is no room for a second copy.
	if text, err := b.shell("ulimit -f 500 && exec unimod repair out").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	after, err := os.Stat(path)
	check(t, err)
	if !os.SameFile(before, after) || !after.ModTime().Equal(before.ModTime()) || after.Mode() != before.Mode() || !bytes.Equal(b.read("out"), b.stored) {
		t.Errorf("before %+v, after %+v", before, after)
	}
}

func (b *bench) shell(script string) *exec.Cmd {
	cmd := exec.CommandContext(b.Context(), "bash", "-c", script)
	cmd.Dir = b.dir
	return cmd
}

// A limit on file size makes writes fail part of the way, as a full disk does.
func TestFullDisk(t *testing.T) {
	b := newBench(t)
	damaged := b.shifted()
	b.write("out", damaged)
	b.write("large", make([]byte, 20<<20))
	for args, kiB := range map[string]int{
		"encrypt -i key -o new plain": 250, "decrypt -i key -f -o out file.um": 250, "repair out": 250,
		"wrap -o new --segment 64K /dev/zero": 250, "wrap --split 1M -o new plain": 250,
		// These have room for the data, and fail in the parity pass.
		"wrap -f -o out large": 40 << 10, "wrap --split 44M -o new large": 40 << 10,
	} {
		cmd := b.shell(fmt.Sprintf("ulimit -f %d && exec unimod %s", kiB, args))
		text, _ := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != 1 || !strings.Contains(string(text), "file too large") || !bytes.Equal(b.read("out"), damaged) {
			t.Errorf("%s: %v: %s", args, cmd.ProcessState, text)
		}
		b.wantOnly("out", "large")
	}
}

func TestManyPartsTakeFewDescriptors(t *testing.T) {
	b := newBench(t)
	b.write("large", slices.Concat(b.plain, b.plain))
	text, err := b.shell(`set -e; ulimit -n 100
		unimod wrap --split 8K -o part large
		cat part.* >joined
		unimod verify joined
		test -e part.0001 -a -e part.1000
		for n in $(seq -w 1 20 1000); do printf oops | dd of=part.$n bs=1 seek=900 conv=notrunc status=none; done
		unimod unwrap $(ls -r part.*) | cmp - large
		unimod repair part.*
		cat part.* | cmp - joined`).CombinedOutput()
	if err != nil || bytes.Count(text, []byte("\n")) > 60 {
		t.Errorf("%v: %s", err, text)
	}
}

func TestKillWhileSplittingLeavesNoPart(t *testing.T) {
	b := newBench(t)
	for _, sig := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		cmd := b.command("wrap --segment 64K --split 100K -o new")
		stdin, err := cmd.StdinPipe()
		check(t, errors.Join(err, cmd.Start()))
		_, err = stdin.Write(b.plain) // more than a pipe holds
		check(t, errors.Join(err, cmd.Process.Signal(sig)))
		wantDeath(t, cmd, sig)
		if sig == syscall.SIGKILL { // the next run clears up
			check(t, b.command("wrap --split 100K -o new").Run())
			check(t, os.Remove(filepath.Join(b.dir, "new.001")))
		}
		b.wantOnly()
	}
}

func TestNoRoomNamesTheRemedy(t *testing.T) {
	b := newBench(t)
	cmd := b.shell(`head -c 130M /dev/zero | unimod wrap --profile compact -o large &&
		unimod damage --seed 1 --burst 1M:1M large | TMPDIR=missing unimod unwrap -o out`)
	if text, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 1 || !bytes.Contains(text, []byte("or set TMPDIR")) {
		t.Errorf("%v: %s", cmd.ProcessState, text)
	}
	b.wantOnly("large")
}

func TestUpgradeFromAPipeTellsOfLostParity(t *testing.T) {
	b := newBench(t)
	text, err := b.shell(`head -c 80M /dev/zero | unimod wrap --profile compact --parity 50 -o large &&
		cat large | unimod upgrade >/dev/null`).CombinedOutput()
	if err != nil || !bytes.Contains(text, []byte("--parity 50 keeps it")) {
		t.Errorf("%v: %s", err, text)
	}
}

func TestClosedPipe(t *testing.T) {
	b := newBench(t)
	for _, args := range []string{"encrypt -i key --segment 64K /dev/zero", "decrypt -i key file.um", "verify file.um"} {
		r, w, err := os.Pipe()
		check(t, errors.Join(err, r.Close()))
		var stderr strings.Builder
		cmd := b.command(args)
		cmd.Stdout, cmd.Stderr = w, &stderr
		if err := cmd.Run(); cmd.ProcessState.ExitCode() != 1 || !strings.Contains(stderr.String(), "broken pipe") {
			t.Errorf("%s: %v: %s", args, err, &stderr)
		}
		check(t, w.Close())
	}
}

func TestInputThatChangesIsNotPassedOff(t *testing.T) {
	b := newBench(t)
	var stderr strings.Builder
	cmd := b.command("encrypt -i key --segment 64K plain")
	cmd.Stderr = &stderr
	stdout, err := cmd.StdoutPipe()
	check(t, errors.Join(err, cmd.Start()))
	// The command has begun, and cannot go on until we read the rest.
	_, err = stdout.Read(make([]byte, 1))
	check(t, errors.Join(err, os.Truncate(filepath.Join(b.dir, "plain"), 1<<20)))
	_, err = io.Copy(io.Discard, stdout)
	check(t, err)
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 1 || !strings.Contains(stderr.String(), "changed while") {
		t.Errorf("%v: %s", err, &stderr)
	}
}

// A screen is a pseudo-terminal that a command runs on.
type screen struct {
	*testing.T
	user, program *os.File
	seen          []byte
}

func onScreen(t *testing.T, cmd *exec.Cmd) *screen {
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
	check(t, err)
	s := &screen{T: t, user: os.NewFile(uintptr(fd), "ptmx")}
	n, err := unix.IoctlGetUint32(fd, unix.TIOCGPTN)
	check(t, errors.Join(err, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0)))
	s.program, err = os.OpenFile(fmt.Sprint("/dev/pts/", n), os.O_RDWR|unix.O_NOCTTY, 0)
	check(t, errors.Join(err, s.user.SetReadDeadline(time.Now().Add(time.Minute))))
	t.Cleanup(func() { check(t, errors.Join(s.user.Close(), s.program.Close())) })

	cmd.Stdout, cmd.Stderr = s.program, s.program
	cmd.Env = append(os.Environ(), "TERM=xterm")
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true, Ctty: 1}
	check(t, cmd.Start())
	return s
}

// await reads until the screen has shown text.
func (s *screen) await(text string) {
	s.Helper()
	for buf := make([]byte, 4096); !bytes.Contains(s.seen, []byte(text)); {
		n, err := s.user.Read(buf)
		if s.seen = append(s.seen, buf[:n]...); err != nil {
			s.Fatalf("waiting for %q after %q: %v", text, s.seen, err)
		}
	}
}

func (s *screen) echoes() bool {
	state, err := unix.IoctlGetTermios(int(s.program.Fd()), unix.TCGETS)
	check(s.T, err)
	return state.Lflag&unix.ECHO != 0
}

func TestCtrlCAtThePromptRestoresEcho(t *testing.T) {
	b := newBench(t)
	cmd := b.command("encrypt -p -o new plain")
	s := onScreen(t, cmd)
	s.await("Enter passphrase")
	for s.echoes() {
		time.Sleep(time.Millisecond)
	}
	_, err := s.user.WriteString("sec\x03")
	check(t, err)
	wantDeath(t, cmd, syscall.SIGINT)
	if !s.echoes() {
		t.Error("the terminal was left without echo")
	}
	b.wantOnly()
}

func TestOnATerminal(t *testing.T) {
	b := newBench(t)
	b.write("damaged", b.damaged())
	for _, c := range []struct {
		args, shows string
		code        int
	}{
		{"verify damaged", "·····", 3},
		{"encrypt -i key plain", "refusing to write binary", 2},
		{"decrypt -i key file.um", "refusing to write binary", 2},
		{"encrypt -i key -o /dev/tty plain", "refusing to write binary", 2},
		{"wrap -o /dev/stdout plain", "refusing to write binary", 2},
		{"decrypt -i key -o /dev/stderr file.um", "refusing to write binary", 2},
	} {
		cmd := b.command(c.args)
		onScreen(t, cmd).await(c.shows)
		if err := cmd.Wait(); cmd.ProcessState.ExitCode() != c.code {
			t.Errorf("%s: %v", c.args, err)
		}
	}

	cmd := b.command("encrypt -i key -o new")
	stdin, err := cmd.StdinPipe()
	check(t, err)
	onScreen(t, cmd).await("encrypting") // the progress bar, since the input stalls
	check(t, errors.Join(stdin.Close(), cmd.Wait()))
}
