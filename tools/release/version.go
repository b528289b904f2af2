package main

import (
	"fmt"
	"strings"
	"time"

	"golang.org/x/mod/module"
	"golang.org/x/mod/semver"
)

// A revision names the state of a checkout.
type revision struct {
	version string
	time    time.Time // of the commit; every packed file gets it
}

// describe names the checkout as the go command would: by its version tag, or
// else by a pseudo-version, with "+dirty" after uncommitted changes. Asking the
// go command instead would fail wherever -buildvcs does.
func describe(root string) (r revision, err error) {
	git := func(args ...string) (out string) {
		if err == nil {
			out, err = run(root, nil, "git", args...)
		}
		return out
	}
	head := git("log", "-1", "--no-show-signature", "--format=%ct %H")
	own := newestTag(git("tag", "--points-at", "HEAD"))
	earlier := newestTag(git("tag", "--merged", "HEAD"))
	changes := git("status", "--porcelain")
	if err != nil {
		return r, err
	}
	var seconds int64
	var hash string
	if _, err := fmt.Sscan(head, &seconds, &hash); err != nil {
		return r, fmt.Errorf("reading the commit %q: %w", head, err)
	}
	r = revision{own, time.Unix(seconds, 0).UTC()}
	if own == "" {
		r.version = module.PseudoVersion("", earlier, r.time, hash[:12])
	}
	if changes != "" {
		r.version += "+dirty"
	}
	return r, nil
}

// newestTag returns the highest of the tags that is a version of this module.
func newestTag(tags string) (newest string) {
	for tag := range strings.FieldsSeq(tags) {
		if tag == semver.Canonical(tag) && module.Check(modulePath, tag) == nil && semver.Compare(tag, newest) > 0 {
			newest = tag
		}
	}
	return newest
}

// debianVersion rewrites a module version so that dpkg orders it the same way:
// only a tilde sorts before the release, and a hyphen would start a revision.
func debianVersion(version string) string {
	return strings.ReplaceAll(strings.Replace(strings.TrimPrefix(version, "v"), "-", "~", 1), "-", ".")
}
