package higher_test

import (
	"fmt"
	"log"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
)

// Three entries of a 3×3 block of letters go wrong, and are corrected.
func Example() {
	key, err := higher.QP(2, 40)
	if err != nil {
		log.Fatal(err)
	}
	block, err := key.Encrypt(higher.NewMatrix(5, 8, 1, 14, 13, 0, 2, 2, 8)) // FIBONACCI
	if err != nil {
		log.Fatal(err)
	}
	block.C[0].SetInt64(1234)
	block.C[1].SetInt64(5678)
	block.C[8] = nil // known to be lost

	decoder, err := higher.NewDecoder(key, unimod.Options{Range: unimod.NewRange(0, 25)})
	if err != nil {
		log.Fatal(err)
	}
	verdict, err := decoder.Correct(block)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(verdict.Status, verdict.Candidates[0].Changed, verdict.Candidates[0].P)
	// Output: corrected c11,c12,c33 5,8,1,14,13,0,2,2,8
}

func ExampleKey_DecryptRows() {
	key, err := higher.MatrixKey(higher.NewMatrix(7, 2, 3, 1))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(key.DecryptRows(higher.NewMatrix(66, 21, 119, 35, -4, -1)))
	// Output: 3,15,14,7,-1,1 <nil>
}
