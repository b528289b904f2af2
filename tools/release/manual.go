package main

import (
	"bytes"
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
	"github.com/spf13/pflag"

	"github.com/unimod-go/unimod/internal/cli"
)

// documents returns the README and the pages under docs/.
func documents(root string) ([]file, error) {
	list, err := run(root, nil, "git", "ls-files", "-z", "README.md", "docs")
	if err != nil {
		return nil, err
	}
	var files []file
	for name := range strings.SplitSeq(strings.TrimSuffix(list, "\x00"), "\x00") {
		data, err := os.ReadFile(filepath.Join(root, name))
		if err != nil {
			return nil, err
		}
		files = append(files, file{name: name, data: data})
	}
	return files, nil
}

// completions returns the scripts that "unimod completion" prints, under the
// names that the shells look for.
func completions() ([]file, error) {
	var bash, zsh, fish, powershell bytes.Buffer
	root := cli.New()
	err := errors.Join(
		root.GenBashCompletionV2(&bash, true), root.GenZshCompletion(&zsh),
		root.GenFishCompletion(&fish, true), root.GenPowerShellCompletionWithDesc(&powershell))
	return []file{
		{name: "unimod.bash", data: bash.Bytes()}, {name: "_unimod", data: zsh.Bytes()},
		{name: "unimod.fish", data: fish.Bytes()}, {name: "unimod.ps1", data: powershell.Bytes()},
	}, err
}

// commands returns cmd and every visible command below it.
func commands(cmd *cobra.Command) []*cobra.Command {
	all := []*cobra.Command{cmd}
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() {
			all = append(all, commands(sub)...)
		}
	}
	return all
}

func pageName(cmd *cobra.Command) string {
	return strings.ReplaceAll(cmd.CommandPath(), " ", "-") + ".1"
}

// manPages returns a page for each command, made from its help.
func manPages(r revision) ([]file, error) {
	var pages []file
	for _, cmd := range commands(cli.New()) {
		// cobra reads the help as Markdown, and ours is plain text.
		cmd.Short, cmd.Long, cmd.DisableAutoGenTag = escape(cmd.Short), markdown(cmp.Or(cmd.Long, cmd.Short)), true
		if name, args, ok := strings.Cut(cmd.Use, " "); ok {
			cmd.Use = name + " " + oneLine(args)
		}
		cmd.DisableFlagsInUseLine = true
		cmd.Long += "\n\n# OPTIONS\n" + takeFlags(cmd)
		var page bytes.Buffer
		header := &doc.GenManHeader{Section: "1", Date: &r.time, Source: "unimod " + r.version, Manual: "unimod manual"}
		if err := doc.GenMan(cmd, header, &page); err != nil {
			return nil, err
		}
		pages = append(pages, file{name: pageName(cmd), data: page.Bytes()})
	}
	return pages, nil
}

// takeFlags lists the flags as --help shows them, "--key FILE", and hides them
// from cobra, which would write --key="".
func takeFlags(cmd *cobra.Command) string {
	var list strings.Builder
	cmd.InitDefaultHelpFlag()
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		var alone pflag.FlagSet
		alone.AddFlag(f)
		if name, usage, ok := strings.Cut(strings.TrimSpace(alone.FlagUsages()), "   "); ok {
			list.WriteString("**" + escape(name) + "**\n: " + oneLine(usage) + "\n\n")
		}
		f.Hidden = true
	})
	return list.String()
}

// markdown quotes plain text. A paragraph with an indented line is a table or a
// command, and keeps its layout.
func markdown(text string) string {
	paragraphs := strings.Split(text, "\n\n")
	for i, p := range paragraphs {
		if lines := "\n" + p; strings.Contains(lines, "\n ") || strings.Contains(lines, "\n\t") {
			paragraphs[i] = "```\n" + p + "\n```"
		} else {
			paragraphs[i] = escape(p)
		}
	}
	return strings.Join(paragraphs, "\n\n")
}

func oneLine(text string) string { return escape(strings.Join(strings.Fields(text), " ")) }

func escape(text string) string {
	var b strings.Builder
	for _, c := range text {
		if strings.ContainsRune("\\`*_[]<>#|~&", c) {
			b.WriteByte('\\')
		}
		b.WriteRune(c)
	}
	return b.String()
}
