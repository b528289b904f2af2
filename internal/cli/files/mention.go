package files

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

// listed is the most items of a list that a message has.
const listed = 10

// mention tells on standard error of what the inputs hold besides the container,
// and of what was done to them as a whole.
func (s source) mention(r container.Report) {
	var converted, unused []string
	named := map[string]bool{}
	for i, in := range r.Inputs {
		switch name := s.Inputs[i].Name; {
		case len(r.Inputs) > 1 && in.Other != "" && r.SecondContainer != 0:
			unused = append(unused, fmt.Sprintf("%s belongs to %s", name, in.Other))
		case len(r.Inputs) > 1 && in.Other != "":
			unused, named[in.Other] = append(unused, fmt.Sprintf("%s belongs to another container, %s, and is not used", name, in.Other)), true
		case len(r.Inputs) > 1 && in.Pages == 0 && !in.InPlace:
			unused = append(unused, name+" holds no page of this container")
		case in.TextMode != "":
			converted = append(converted, fmt.Sprintf("%s went through a text-mode transfer, which turned %s; that is undone in reading it", name, in.TextMode))
		}
	}
	for _, line := range abridge(unused, "unused file") {
		cmdio.Warnf("%s", line)
	}
	for _, line := range abridge(converted, "converted file") {
		cmdio.Notef("%s", line)
	}
	if r.SecondContainer != 0 || s.id != "" {
		return
	}
	others := slices.DeleteFunc(slices.Clone(r.Others), func(o container.Other) bool { return named[o.ID] })
	for _, o := range others {
		cmdio.Notef("%s also holds another container, or its remains: %s, from byte %d on", s.Name(), o.ID, o.Offset)
	}
	if len(others) > 0 {
		cmdio.Hintf(`the container that was read is %s; "unimod scan" lists them all, and --id takes another`, r.ID)
	} else if r.TrailingBytes > 0 {
		cmdio.Notef("%s has %s after the container's end, which are no part of it", s.Name(), cmdio.Count(r.TrailingBytes, "byte"))
	}
}

// abridge cuts a long list, and ends it with a count of the rest.
func abridge(items []string, noun string) []string {
	if len(items) <= listed+1 {
		return items
	}
	return append(items[:listed:listed], "and "+cmdio.Count(int64(len(items)-listed), "more "+noun))
}

// printInputs writes what each of several inputs gave. Of many, the damaged come first.
func (s source) printInputs(w io.Writer, r container.Report) {
	if len(r.Inputs) < 2 {
		return
	}
	var damaged, rest []string
	for i, in := range r.Inputs {
		line := s.Inputs[i].Name + ": " + describeInput(in, r)
		if len(r.Inputs) > listed && (in.DamagedPages > 0 || in.UnreadableBytes > 0 || !in.InPlace) {
			damaged = append(damaged, line)
		} else {
			rest = append(rest, line)
		}
	}
	label := "inputs"
	for _, line := range abridge(append(damaged, rest...), "file") {
		printRow(w, label, line)
		label = ""
	}
}

func describeInput(in container.InputReport, r container.Report) string {
	switch {
	case in.Other != "":
		return "nothing; it belongs to " + in.Other
	case in.Pages == 0 && !in.InPlace:
		return "nothing"
	}
	facts := []string{cmdio.Count(in.Pages, "page")}
	if in.Part {
		facts[0] += fmt.Sprintf(" from byte %d on", in.Offset)
	} else {
		facts[0] += " of " + cmdio.Number(r.Pages)
	}
	if in.DamagedPages > 0 {
		facts = append(facts, cmdio.Number(in.DamagedPages)+" found damaged")
	}
	if in.UnreadableBytes > 0 {
		facts = append(facts, cmdio.Count(in.UnreadableBytes, "unreadable byte"))
	}
	if !in.InPlace {
		facts = append(facts, cmp.Or(in.TextMode, "out of place"))
	}
	return strings.Join(facts, ", ")
}
