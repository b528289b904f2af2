// Command asmgen writes the amd64 kernels of packages wordcode and shard. It is
// a module of its own so that the library does not depend on avo.
//
// Run `go generate` in this directory after a change.
package main

import (
	"flag"
	"log"

	"github.com/mmcloughlin/avo/build"
)

//go:generate go run . -pkg wordcode -out ../wordcode/kernel_amd64.s -stubs ../wordcode/stubs_amd64.go
//go:generate go run . -pkg shard -out ../shard/kernel_amd64.s -stubs ../shard/stubs_amd64.go

func main() {
	flag.Parse()
	build.ConstraintExpr("!purego")
	switch pkg := flag.Lookup("pkg").Value.String(); pkg {
	case "wordcode":
		for _, set := range []instructionSet{avx2, avx512} {
			set.encode()
			set.check()
		}
	case "shard":
		pack()
		unpack()
	default:
		log.Fatalf("no kernels for package %q", pkg)
	}
	build.Generate()
}
