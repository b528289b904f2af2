package attack_test

import (
	"context"
	"fmt"
	"log"
	"math/big"
	"math/rand/v2"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/attack"
)

// The attack that the paper describes.
func ExampleSolveBlock() {
	result, err := attack.SolveBlock(unimod.NewMatrix(1, 0, 0, 0), unimod.NewMatrix(89, 55, 0, 0))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("k =", result.Key.T(), "n =", result.Key.N())
	// Output: k = 1 n = 10
}

func ExampleCiphertextOnly() {
	secret, err := unimod.GenerateKey(rand.NewChaCha8([32]byte{}), unimod.FamilyUnimodular, 256)
	if err != nil {
		log.Fatal(err)
	}
	const text = "THESIZEOFTHEKEYMAKESNODIFFERENCEBECAUSETHECIPHERISLINEAR"
	var blocks []unimod.Block
	for i := 0; i < len(text); i += 4 {
		var symbols [4]*big.Int
		for j := range symbols {
			symbols[j] = big.NewInt(int64(text[i+j] - 'A'))
		}
		blocks = append(blocks, secret.Encrypt(secret.Place(symbols)))
	}

	result, err := attack.CiphertextOnly(context.Background(), blocks, attack.Letters())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n%s, same key: %t\n", result.Readings[0].Text, result.Certainty, result.Key.Equivalent(secret))
	// Output:
	// THESIZEOFTHEKEYMAKESNODIFFERENCEBECAUSETHECIPHERISLINEAR
	// statistical, same key: true
}
