package lab

import (
	"bytes"
	"image/color"
	"image/png"
	"slices"
	"testing"
	"testing/cryptotest"
)

// visible returns the number of bytes that a recovery's PNG shows, and fails if
// any of them is not the picture's.
func visible(t *testing.T, r recovery, pixels []byte) (n int64) {
	t.Helper()
	img, err := png.Decode(bytes.NewReader(r.PNG))
	if err != nil {
		t.Fatal(err)
	}
	for i := range pictureWidth * pictureHeight {
		c := color.NRGBAModel.Convert(img.At(i%pictureWidth, i/pictureWidth)).(color.NRGBA)
		if c.A == 0 {
			continue
		}
		if n += 3; [3]byte(pixels[3*i:]) != [3]byte{c.R, c.G, c.B} {
			t.Fatalf("pixel %d is %v", i, c)
		}
	}
	return n
}

func TestPicture(t *testing.T) {
	if testing.Short() {
		t.Skip("decodes several megabytes")
	}
	cryptotest.SetGlobalRandom(t, 1)
	const chunk = 64 << 10
	pixels := paint()
	type got struct{ decrypted, salvaged int64 }
	whole := got{pictureSize, pictureSize}
	for _, c := range []struct {
		request     string
		age, unimod got
	}{
		{`{}`, whole, whole},
		// The header pushes the third chunk past 192 KiB, so the burst hits the fourth too.
		{`{"burst":4096}`, got{2 * chunk, pictureSize - 2*chunk}, whole},
		// The page's long hole is filled. Past the limit, the container loses only what was hit.
		{`{"burst":393216}`, got{2 * chunk, pictureSize - 7*chunk}, whole},
		{`{"burst":786432}`, got{2 * chunk, 2 * chunk}, got{0, pictureSize - 9*chunk}},
		{`{"ber":0.01,"seed":1}`, got{}, whole},
		{`{"sectors":1}`, got{}, got{}},
	} {
		reply := ask[pictureReply](t, "picture", c.request)
		for i, r := range []recovery{reply.Age, reply.Unimod} {
			want := []got{c.age, c.unimod}[i]
			// A pixel that straddles the edge of a loss is not shown.
			hidden := r.Salvaged - visible(t, r, pixels)
			if (got{r.Decrypted, r.Salvaged}) != want || r.Exact != (want == whole) || hidden < 0 || hidden > 4 {
				t.Errorf("%s, file %d: decrypted %d, salvaged %d, hidden %d, exact %t; want %v", c.request, i, r.Decrypted, r.Salvaged, hidden, r.Exact, want)
			}
			if damaged := slices.Max(r.Map) > 0; damaged != (c.request != `{}`) {
				t.Errorf("%s, file %d: the map is %v", c.request, i, r.Map)
			}
		}
	}
}
