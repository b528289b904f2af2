package unimod_test

import (
	"fmt"
	"log"
	"math/big"

	"github.com/unimod-go/unimod"
)

// The paper's first example encrypts MATH with the golden key.
func Example() {
	key, err := unimod.Golden(10)
	if err != nil {
		log.Fatal(err)
	}
	block := key.Encrypt(unimod.NewMatrix(12, 0, 19, 7))
	fmt.Println(block.C, block.Det, unimod.RoundRatio(block.C, 2))
	fmt.Println(key.Decrypt(block))
	// Output:
	// 1068,660,2076,1283 84 1.94
	// 12,0,19,7 <nil>
}

// A lost row is ambiguous until the column ratio picks one solution.
func ExampleDecoder_Correct() {
	key, err := unimod.Cat(4)
	if err != nil {
		log.Fatal(err)
	}
	decoder, err := unimod.NewDecoder(key, unimod.Options{Range: unimod.NewRange(0, 25)})
	if err != nil {
		log.Fatal(err)
	}
	block := unimod.Block{
		C:   unimod.Matrix{nil, nil, big.NewInt(450), big.NewInt(172)},
		Det: big.NewInt(176),
	}
	verdict := decoder.Correct(block)
	fmt.Println(verdict.Status, len(verdict.Candidates))

	block.Ratio = unimod.Ratio{Scaled: big.NewInt(35), Places: 2}
	verdict = decoder.Correct(block)
	fmt.Println(verdict.Status, verdict.Candidates[0].P)
	// Output:
	// ambiguous 5
	// corrected 19,7,2,10
}

func ExampleParseKey() {
	key, err := unimod.ParseKey([]byte("u = [[2, 1], [1, 1]]\nstart = 0, 1\nn = 4\n"))
	if err != nil {
		log.Fatal(err)
	}
	c := key.Convergence()
	fmt.Println(key.Mn(), c.Speed, c.Phi, c.Phi.Decimal(3))
	// Output: 55,21,34,13 exponential (3 + √5)/2 2.618
}

func ExampleGenerateKey() {
	key, err := unimod.GenerateKey(nil, unimod.FamilyUnimodular, unimod.DefaultKeyBits)
	if err != nil {
		log.Fatal(err)
	}
	threeBytes := unimod.NewRange(1, 1<<24)
	fmt.Println(key.Bits(), key.AlwaysRecovers(unimod.C11|unimod.C12|unimod.C21, threeBytes, unimod.RatioDigits))
	// Output: 39 true
}
