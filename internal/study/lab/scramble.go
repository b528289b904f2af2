package lab

import (
	"bytes"
	"cmp"
	"context"
	"image"
	"image/color"
	"image/png"
	"strconv"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/study/notation"
	"github.com/unimod-go/unimod/internal/study/scramble"
)

// maxSide is the side of the largest square that the cat map is shown on.
const maxSide = 512

// A scrambleRequest holds no pixels: a visitor's picture stays in the browser.
type scrambleRequest struct {
	U    string `json:"u"`
	Side string `json:"side"`
	N    string `json:"n"`
}

type scrambleReply struct {
	Side   int `json:"side"`
	Period int `json:"period"`
	// Step is n less its whole periods, and Power is Uⁿ modulo the side.
	Step  int      `json:"step"`
	Power []string `json:"power"`
}

func scramblePower(_ context.Context, r scrambleRequest) (scrambleReply, error) {
	u, uErr := notation.Ints(r.U, 4)
	side, sideErr := smallInt("side", r.Side, 2, maxSide)
	n, nErr := notation.Int(r.N)
	if err := cmp.Or(mistake("u", uErr), sideErr, mistake("n", nErr)); err != nil {
		return scrambleReply{}, err
	}
	m, err := scramble.New(unimod.Matrix(u))
	if err != nil {
		return scrambleReply{}, mistake("u", err)
	}
	period, err := m.Period(side, side)
	if err != nil {
		return scrambleReply{}, err
	}
	reply := scrambleReply{Side: side, Period: int(period.Int64()), Step: int(n.Mod(n, period).Int64())}
	for _, entry := range m.Power(side, reply.Step) {
		reply.Power = append(reply.Power, strconv.Itoa(entry))
	}
	return reply, nil
}

// portrait returns a PNG of the square of the scene that holds the cat.
func portrait() ([]byte, error) {
	const left, top, size = 265, 40, 310
	img := image.NewRGBA(image.Rect(0, 0, size, size))
	for y := range size {
		for x := range size {
			c := shade(vec{float64(left + x), float64(top + y)})
			img.SetRGBA(x, y, color.RGBA{byte(c[0]), byte(c[1]), byte(c[2]), 0xFF})
		}
	}
	var out bytes.Buffer
	err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&out, img)
	return out.Bytes(), err
}
