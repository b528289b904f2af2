// Command unimod encrypts files so that they survive damage, and runs the
// unimodular cipher of Koshkin and Styers for study. Run "unimod --help".
package main

import "github.com/unimod-go/unimod/internal/cli"

func main() { cli.Main() }
