package files_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// recipes returns the shell code in each section of the recipes page.
func recipes(t *testing.T) map[string]string {
	page, err := os.ReadFile("../../../docs/recipes.md")
	check(t, err)
	code := make(map[string]string)
	for _, section := range strings.Split(string(page), "\n## ")[1:] {
		title, _, _ := strings.Cut(section, "\n")
		for _, block := range strings.Split(section, "```sh\n")[1:] {
			block, _, _ = strings.Cut(block, "```")
			code[title] += block
		}
	}
	return code
}

// recipeCommand returns the script command "recipe TITLE", which runs that section.
func recipeCommand(t *testing.T) func(*testscript.TestScript, bool, []string) {
	code := recipes(t)
	return func(ts *testscript.TestScript, _ bool, args []string) {
		if code[args[0]] == "" {
			ts.Fatalf("there is no recipe %q", args[0])
		}
		ts.Check(ts.Exec("bash", "-e", "-c", code[args[0]]))
	}
}

func TestEveryRecipeIsRun(t *testing.T) {
	script, err := os.ReadFile("testdata/age/recipes.txtar")
	check(t, err)
	for title := range recipes(t) {
		if !strings.Contains(string(script), "\nrecipe '"+title+"'\n") {
			t.Errorf("no test runs the recipe %q", title)
		}
	}
}

func TestEveryJSONFieldIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../../docs/cli.md")
	check(t, err)
	wrapped, _, _ := unimod(t, nil, "wrap")
	var fields map[string]json.RawMessage
	for _, command := range []string{"verify", "scan", "inspect"} {
		line, _, _ := unimod(t, wrapped, command, "--json", "-")
		check(t, json.Unmarshal(line, &fields))
	}
	for name := range fields {
		if !strings.Contains(string(page), "`"+name+"`") {
			t.Errorf("the field %q is not documented", name)
		}
	}
}
