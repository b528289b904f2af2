package main

import (
	"bytes"
	"fmt"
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

// licences returns the notices in the component's folders, and all files in a
// folder that is named like one.
func (c component) licences() ([]file, error) {
	var texts []file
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
		if path.Ext(name) == ".go" || !named && c.folders[path.Dir(name)] {
			return nil
		}
		data, err := os.ReadFile(filepath.Join(c.dir, name))
		texts = append(texts, file{name: name, data: data})
		return err
	})
	if err == nil && len(texts) == 0 {
		err = fmt.Errorf("no licence in %s", c.dir)
	}
	return texts, err
}
