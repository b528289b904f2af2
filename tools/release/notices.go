package main

import (
	"bytes"
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var noticeName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|copyright|notice|patents)`)

// grant matches the opening of the MIT and BSD licences.
var grant = regexp.MustCompile(`Permission is hereby granted|Redistribution and use in source`)

// A component is Go itself, or a module, that is linked into the program.
type component struct {
	dir     string
	folders map[string]bool // below dir: each linked package and its parents
}

// notices returns the licences of all outside code in the program for t. Code
// without a licence is an error.
func notices(root string, t target) ([]byte, error) {
	toolchain, err := run(root, t.env(), "go", "env", "GOVERSION", "GOROOT")
	if err != nil {
		return nil, err
	}
	goVersion, goRoot, _ := strings.Cut(toolchain, "\n")
	components := map[string]component{"Go " + goVersion: {goRoot, map[string]bool{".": true}}}

	const format = "{{with .Module}}{{if not .Main}}{{.Path}}\t{{.Version}}\t{{.Dir}}\t{{$.ImportPath}}{{end}}{{end}}"
	list, err := run(root, t.env(), "go", "list", "-deps", "-f", format, "./cmd/unimod")
	if err != nil {
		return nil, err
	}
	for line := range strings.SplitSeq(list, "\n") {
		field := strings.Split(line, "\t")
		name := field[0] + " " + field[1]
		if _, ok := components[name]; !ok {
			components[name] = component{field[2], map[string]bool{".": true}}
		}
		for dir := "." + strings.TrimPrefix(field[3], field[0]); dir != "."; dir = path.Dir(dir) {
			components[name].folders[path.Clean(dir)] = true
		}
	}

	out := bytes.NewBufferString("The unimod program contains the following software, under these terms.\n")
	for _, name := range slices.Sorted(maps.Keys(components)) {
		texts, err := components[name].licences()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		for _, text := range texts {
			fmt.Fprintf(out, "\n%[1]s\n%s: %s\n%[1]s\n\n%[4]s\n", strings.Repeat("=", 78), name, text.name, bytes.Trim(text.data, "\r\n"))
		}
	}
	return out.Bytes(), nil
}

// licences returns the notices in the component's folders, all files in a folder
// that is named like one, and the licences that stand in its source files.
func (c component) licences() ([]file, error) {
	var texts, borrowed []file
	err := fs.WalkDir(os.DirFS(c.dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		named := noticeName.MatchString(entry.Name())
		if entry.IsDir() {
			if !named && !c.folders[name] {
				return fs.SkipDir
			}
			return nil
		}
		source := path.Ext(name) == ".go"
		if strings.HasSuffix(name, "_test.go") || !source && !named && c.folders[path.Dir(name)] {
			return nil
		}
		data, err := os.ReadFile(filepath.Join(c.dir, name))
		if !source {
			texts = append(texts, file{name: name, data: data})
		} else if grant.Match(data) {
			data, err = licenceComments(data)
			borrowed = append(borrowed, file{name: name, data: data})
		}
		return err
	})
	if err == nil && len(texts) == 0 {
		err = fmt.Errorf("no licence in %s", c.dir)
	}
	return append(texts, borrowed...), err
}

// licenceComments returns the comments of a Go file that hold a licence. Code
// that a module has borrowed often carries its terms nowhere else.
func licenceComments(source []byte) (text []byte, err error) {
	parsed, err := parser.ParseFile(token.NewFileSet(), "", source, parser.ParseComments)
	if err != nil {
		return nil, err
	}
	for _, comment := range parsed.Comments {
		if grant.MatchString(comment.Text()) {
			text = append(text, comment.Text()...)
		}
	}
	return text, nil
}
