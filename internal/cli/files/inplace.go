package files

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

// A mender repairs the files of one container where they are. It patches a file
// whose pages are in their places, and replaces a copy whose pages must move.
type mender struct {
	source
	force   bool
	report  container.Report
	patcher cmdio.Patcher
	faults  []error // of the files that are not repaired
	anyCopy bool
	copies  []bool // by input
}

// A patchJob is a file that is patched, and then perhaps cut to the container's size.
type patchJob struct {
	*cmdio.Patch
	input int
	cut   bool
}

// mend verifies first, so that files that need no repair, or cannot have one, cost no
// writes and may sit on a read-only disk. It returns an error for each that fails.
func mend(ctx context.Context, src source, force bool) []error {
	report, err := src.verify(ctx)
	if err != nil {
		return []error{err}
	}
	if report.Status() == container.Unrecoverable {
		return []error{src.explainUnrepaired(&container.DamageError{Report: report})}
	}
	src.mention(report)
	m := &mender{source: src, force: force, report: report, copies: src.copies(report)}
	m.anyCopy = slices.Contains(m.copies, true)

	var patches []patchJob
	var rewrites []int
	for i := range report.Inputs {
		switch job, rewrite, err := m.plan(ctx, i); {
		case err != nil:
			m.faults = append(m.faults, err)
		case rewrite:
			rewrites = append(rewrites, i)
		case job.Patch != nil:
			patches = append(patches, job)
		}
	}
	if sound := len(src.Inputs) - len(patches) - len(rewrites) - len(m.faults); sound == len(src.Inputs) && sound == 1 {
		cmdio.Notef("%s is intact, and is left untouched", src.Name())
	} else if sound > 0 {
		cmdio.Notef("%s: %s intact, and left untouched", src.Name(), cmdio.Count(int64(sound), "file"))
	}
	if err := m.patch(ctx, patches); err != nil {
		m.faults = append(m.faults, err)
	}
	m.rewrite(ctx, rewrites)
	if missing := src.missing(report); missing != "" && !m.anyCopy {
		m.faults = append(m.faults, cmdio.WithHint(fmt.Errorf("nothing is lost yet, but these are missing: %s", missing), newSetHint))
	}
	return m.faults
}

const newSetHint = `"unimod repair --split SIZE -o NEW" with the same files writes a full set of parts, and without --split one file`

// copies says of each input whether it is meant to be the whole container. One that
// has lost its start or its order is, if it has most of the size, unless it is named
// as a part or joins on to another.
func (s source) copies(r container.Report) []bool {
	starts, ends := map[int64]bool{}, map[int64]bool{}
	for _, in := range r.Inputs {
		if in.InPlace {
			starts[in.Offset], ends[in.Offset+in.Size] = true, true
		}
	}
	copies := make([]bool, len(r.Inputs))
	for i, in := range r.Inputs {
		_, _, numbered := cmdio.ParsePart(s.Inputs[i].Path())
		joins := in.InPlace && (ends[in.Offset] || starts[in.Offset+in.Size])
		copies[i] = len(copies) == 1 || in.InPlace && !in.Part || !numbered && !joins && 2*in.Size > r.ExpectedSize
	}
	return copies
}

// plan chooses what to do with an input: patch it, rewrite it, or if it is intact, nothing.
func (m *mender) plan(ctx context.Context, i int) (job patchJob, rewrite bool, err error) {
	in, file, size := m.report.Inputs[i], m.Inputs[i], m.report.ExpectedSize
	damaged := in.DamagedPages > 0 || in.UnreadableBytes > 0
	if !m.copies[i] {
		switch {
		case in.Pages == 0 && (damaged || !in.InPlace): // nothing proves that it is ours to write
			return job, false, cmdio.WithHint(fmt.Errorf("%s is a part with no page header, so it cannot be repaired where it is", file.Name), newSetHint)
		case !in.InPlace:
			return job, false, cmdio.WithHint(fmt.Errorf("%s is a part whose bytes have shifted, so it cannot be repaired where it is", file.Name), newSetHint)
		case damaged && !m.force && isArchive(file.Head()):
			return job, false, errHoldsMore(file, "contents")
		}
		if _, _, numbered := cmdio.ParsePart(file.Path()); !numbered && m.anyCopy {
			cmdio.Notef("%s is taken for a part, from byte %d on, and keeps its size", file.Name, in.Offset)
		}
		if damaged {
			job.Patch, err = m.patcher.Open(file)
		}
		return patchJob{job.Patch, i, false}, false, err
	}

	alone := len(m.Inputs) == 1
	sound := alone && m.report.Status() == container.Intact
	// With --id the container may lie anywhere, and what is around it stays.
	if inPlace := in.InPlace && in.Pages > 0 && !in.Part && (in.Offset == 0 || in.Offset < 0 && m.id != ""); !inPlace {
		if sound {
			return job, false, nil
		}
		return job, true, m.mayReplace(ctx, i)
	}
	damaged = damaged || m.report.MissingPages > 0 || in.Pages < m.report.Pages || in.Offset+in.Size < size
	if job.input = i; in.Size > size && m.id == "" && file.IsRegular() {
		// What may be the rest of a disk is no damage, and stays if it may matter.
		err = m.mayDrop(ctx, i, size)
		if job.cut = err == nil; err != nil && (in.Size%512 != 0 || alone && !sound && !damaged) {
			return job, false, err
		}
	}
	if !damaged && !job.cut {
		return job, false, nil
	}
	if err := m.mayOverwrite(ctx, i); err != nil {
		return job, false, err
	}
	// Other hard links, as in snapshots, are not ours to change.
	canReplace := file.IsRegular() && (in.Size <= size || job.cut)
	if file.HasOtherNames() && canReplace {
		return job, true, nil
	}
	if job.Patch, err = m.patcher.Open(file); errors.Is(err, cmdio.ErrNoPatch) && canReplace {
		return job, true, nil
	}
	return job, false, cmdio.WithHint(err, elsewhereHint)
}

const elsewhereHint = "write the repaired file elsewhere with -o"

// mayReplace refuses to rewrite an input that holds more than the container.
func (m *mender) mayReplace(ctx context.Context, i int) error {
	file := m.Inputs[i]
	if !file.IsRegular() || m.id != "" && file.Size > m.report.ExpectedSize {
		return cmdio.WithHint(cmdio.Usagef("the pages in %s are out of place, so it cannot be repaired where it is", file.Name), elsewhereHint)
	}
	if file.Size > m.report.ExpectedSize {
		return m.mayDrop(ctx, i, 0)
	}
	if !m.force && isArchive(file.Head()) { // it holds only some of the container
		return errHoldsMore(file, "contents")
	}
	return m.mayOverwrite(ctx, i)
}

// mayDrop refuses to drop the bytes of an input from an offset on, other than the
// container's own, if they may be somebody's data.
func (m *mender) mayDrop(ctx context.Context, i int, from int64) error {
	file := m.Inputs[i]
	if len(m.report.Others) > 0 {
		// An error stops the search or finds nothing; the size decides then.
		var other string
		_ = container.Scan(ctx, io.NewSectionReader(file, from, file.Size-from), func(found container.Found) error {
			if found.Report.ID != m.report.ID {
				other = found.Report.ID
				return io.EOF
			}
			return nil
		})
		if other != "" || ctx.Err() != nil {
			return errHoldsAnother(file, other)
		}
	}
	// The rest looks like data, and not damage, in an archive, or if it is most of the
	// file and more than any padding.
	const padding = 4096 * channel.SectorSize
	if extra := file.Size - m.report.ExpectedSize; !m.force && (isArchive(file.Head()) || extra > max(m.report.ExpectedSize, padding)) {
		return errHoldsMore(file, cmdio.Size(extra))
	}
	return nil
}

// mayOverwrite refuses to repair over another container that can still be read. Any
// less of one is damage.
func (m *mender) mayOverwrite(ctx context.Context, i int) error {
	if len(m.report.Others) == 0 {
		return nil
	}
	file, start := m.Inputs[i], max(-m.report.Inputs[i].Offset, 0)
	section := io.NewSectionReader(file, start, min(file.Size-start, m.report.ExpectedSize))
	return container.Scan(ctx, section, func(found container.Found) error {
		if found.Report.ID != m.report.ID && found.Report.Status() != container.Unrecoverable {
			return errHoldsAnother(file, found.Report.ID)
		}
		return nil
	})
}

func errHoldsAnother(file *cmdio.Input, id string) error {
	return cmdio.WithHint(cmdio.WithCode(cmdio.Damaged,
		fmt.Errorf("%s also holds pages of the container %s, which repairing it in place would destroy", file.Name, id)),
		`take each out with "unimod repair --id ID -o OUT"; "unimod scan" lists them`)
}

func errHoldsMore(file *cmdio.Input, rest string) error {
	return cmdio.WithHint(cmdio.WithCode(cmdio.Damaged,
		fmt.Errorf("%s seems to be an archive or disk image with a unimod file inside: repairing it in place would drop its other %s", file.Name, rest)),
		"take the unimod file out with -o, or add --force if the rest is rubbish")
}

// isArchive reports whether head is the start of a tar or zip archive.
func isArchive(head []byte) bool {
	const tarMagicAt = 257
	return bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head[min(len(head), tarMagicAt):], []byte("ustar"))
}

func (m *mender) patch(ctx context.Context, jobs []patchJob) error {
	if len(jobs) == 0 {
		return nil
	}
	set := m.set()
	for _, job := range jobs {
		set.Inputs[job.input].Reader = job.Patch
	}
	stop := m.Progress("repairing", nil)
	_, err := set.RepairInPlace(ctx)
	stop()
	if err != nil {
		err = m.explainUnrepaired(err)
	}
	var done []string
	for _, job := range jobs {
		if job.cut && err == nil {
			err = job.Truncate(m.report.ExpectedSize)
		}
		err = cmp.Or(err, job.Finish())
		done = append(done, m.describeRepair(job.input, job.cut))
	}
	if err != nil {
		return cmdio.WithHint(err, "the repair is unfinished, and has made nothing worse")
	}
	for _, line := range abridge(done, "file") {
		cmdio.Notef("%s", line)
	}
	return nil
}

func (m *mender) describeRepair(i int, cut bool) string {
	if r := m.report; len(m.Inputs) == 1 {
		if cut {
			r.TrailingBytes = 0 // they count as extra bytes that were dropped
		}
		return "repaired " + m.Name() + ": " + cmp.Or(m.describeDamage(r), describeInput(r.Inputs[0], r))
	}
	return "repaired " + m.Inputs[i].Name + ", which had " + describeInput(m.report.Inputs[i], m.report)
}

// rewrite replaces inputs one by one. Once one is whole, it serves for the rest.
func (m *mender) rewrite(ctx context.Context, inputs []int) {
	from, whole := m.source, false
	for n, i := range inputs {
		out, err := m.Inputs[i].Replace()
		if err != nil {
			m.faults = append(m.faults, cmdio.WithHint(err, elsewhereHint))
			continue
		}
		if _, err := from.repairTo(ctx, out); err != nil {
			m.faults = append(m.faults, err)
			continue
		}
		cmdio.Notef("%s", m.describeRepair(i, true))
		if !whole && n < len(inputs)-1 {
			if from, err = m.open(new(cmdio.Files), []string{m.Inputs[i].Path()}); err != nil {
				m.faults = append(m.faults, err)
				return
			}
			defer from.Close()
			whole = true
		}
	}
}
