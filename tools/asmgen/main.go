// Command asmgen writes the amd64 kernels of the container's packages.
// It is a module of its own so that the library does not depend on avo.
//
// Run `go generate` in this directory after a change.
package main

import (
	"flag"
	"log"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

//go:generate go run . -pkg wordcode -out ../../internal/wordcode/kernel_amd64.s -stubs ../../internal/wordcode/stubs_amd64.go
//go:generate go run . -pkg shard -out ../../container/internal/shard/kernel_amd64.s -stubs ../../container/internal/shard/stubs_amd64.go
//go:generate go run . -pkg block -out ../../container/internal/block/kernel_amd64.s -stubs ../../container/internal/block/stubs_amd64.go
//go:generate go run . -pkg outer -out ../../container/internal/outer/kernel_amd64.s -stubs ../../container/internal/outer/stubs_amd64.go
//go:generate go run . -pkg buffer -out ../../container/internal/buffer/kernel_amd64.s -stubs ../../container/internal/buffer/stubs_amd64.go

type op = operand.Op

func main() {
	flag.Parse()
	build.ConstraintExpr("!purego")
	switch pkg := flag.Lookup("pkg").Value.String(); pkg {
	case "wordcode":
		checkGroups()
	case "shard":
		pack()
		unpack()
	case "block":
		for _, w := range widths {
			w.encodeBlocks()
			w.decodeBlocks()
		}
		sift()
	case "outer":
		split()
		combine()
	case "buffer":
		stream()
		differences()
	default:
		log.Fatalf("no kernels for package %q", pkg)
	}
	build.Generate()
}

// pointer loads a parameter that is one.
func pointer(name string) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(name), build.GP64())}
}

// function begins a kernel.
func function(name, signature, doc string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Doc(name + " " + doc)
	build.Pragma("noescape")
}
