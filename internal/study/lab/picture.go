package lab

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"image"
	"image/png"
	"io"
	"slices"
	"sync"

	"filippo.io/age"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/seal"
)

const (
	maxBitErrorRate = 0.05
	maxBurst        = 1 << 20
	burstOffset     = 192 << 10
	// mapCell is the number of stored bytes that one cell of a damage map covers.
	mapCell = 2 * channel.SectorSize
)

// A gallery is the picture and its two files, encrypted to a throw-away key.
type gallery struct {
	pixels, plainAge, sealed []byte
	identity                 age.Identity
}

func newGallery() (*gallery, error) {
	identity, err := age.GenerateX25519Identity()
	if err != nil {
		return nil, err
	}
	g := &gallery{pixels: paint(), identity: identity}
	store := func(open func(io.Writer) (io.WriteCloser, error)) ([]byte, error) {
		var file bytes.Buffer
		w, err := open(&file)
		if err != nil {
			return nil, err
		}
		_, err = w.Write(g.pixels)
		err = errors.Join(err, w.Close())
		return file.Bytes(), err
	}
	g.plainAge, err = store(func(dst io.Writer) (io.WriteCloser, error) { return age.Encrypt(dst, identity.Recipient()) })
	if err != nil {
		return nil, err
	}
	g.sealed, err = store(func(dst io.Writer) (io.WriteCloser, error) {
		return seal.NewWriter(context.Background(), dst, container.Options{}, identity.Recipient())
	})
	return g, err
}

type pictureRequest struct {
	BitErrorRate float64 `json:"ber"`
	SectorRate   float64 `json:"sectors"`
	Burst        int     `json:"burst"` // bytes overwritten at burstOffset
	Seed         uint32  `json:"seed"`
}

type pictureReply struct {
	Size    int      `json:"size"`
	MapCell int      `json:"map_cell"`
	Age     recovery `json:"age"`
	Unimod  recovery `json:"unimod"`
}

// A recovery is what happened to one file, and what came back from it.
type recovery struct {
	StoredSize  int   `json:"stored_size"`
	FlippedBits int64 `json:"flipped_bits"`
	LostSectors int64 `json:"lost_sectors"`
	BurstBytes  int64 `json:"burst_bytes"`
	// Map counts the changed bytes in each cell of the file.
	Map []int `json:"map"`

	// Decrypted counts the bytes that decryption gives before it stops, and
	// Salvaged those that it gives when told to go on past a loss.
	Decrypted int64 `json:"decrypted"`
	Salvaged  int64 `json:"salvaged"`
	// Exact reports that the salvaged bytes are the picture's, all of them.
	Exact bool `json:"exact"`
	// PNG shows the salvaged pixels. The others are transparent.
	PNG []byte `json:"png"`
}

// pictureRoute returns the route, which makes its gallery when first used.
func pictureRoute() route {
	load := sync.OnceValues(newGallery)
	return jsonRoute(func(ctx context.Context, r pictureRequest) (reply pictureReply, err error) {
		if err := cmp.Or(
			within("ber", r.BitErrorRate, 0, maxBitErrorRate),
			within("sectors", r.SectorRate, 0, 1),
			within("burst", r.Burst, 0, maxBurst),
		); err != nil {
			return reply, err
		}
		g, err := load()
		if err != nil {
			return reply, err
		}
		d := channel.Damage{Seed: uint64(r.Seed), BitErrorRate: r.BitErrorRate, SectorRate: r.SectorRate}
		if r.Burst > 0 {
			d.Bursts = []channel.Span{{Offset: burstOffset, Length: int64(r.Burst)}}
		}
		reply = pictureReply{Size: len(g.pixels), MapCell: mapCell}
		if reply.Age, err = g.restore(ctx, g.plainAge, d); err != nil {
			return reply, err
		}
		reply.Unimod, err = g.restore(ctx, g.sealed, d)
		return reply, err
	})
}

// restore damages a copy of file, and reads what it can.
func (g *gallery) restore(ctx context.Context, file []byte, d channel.Damage) (recovery, error) {
	damaged, stats, err := d.Apply(file)
	if err != nil {
		return recovery{}, err
	}
	r := recovery{
		StoredSize: len(file), FlippedBits: stats.FlippedBits, LostSectors: stats.LostSectors, BurstBytes: stats.BurstBytes,
		Map: make([]int, (len(file)+mapCell-1)/mapCell),
	}
	for i := range file {
		if damaged[i] != file[i] {
			r.Map[i/mapCell]++
		}
	}

	pixels, lost := g.salvage(ctx, damaged)
	r.Salvaged = int64(len(pixels))
	for _, gap := range lost {
		r.Salvaged -= gap.Length
	}
	r.Exact = len(lost) == 0 && bytes.Equal(pixels, g.pixels)
	if r.Decrypted = r.Salvaged; !r.Exact && r.Salvaged > 0 {
		r.Decrypted = g.decrypt(ctx, damaged)
	}
	r.PNG, err = develop(pixels, lost)
	return r, cmp.Or(ctx.Err(), err)
}

// decrypt returns the number of bytes that "unimod decrypt" gets from a damaged
// file before its error. With plain age, that is what age itself gets.
func (g *gallery) decrypt(ctx context.Context, file []byte) int64 {
	reader, err := seal.NewReader(ctx, bytes.NewReader(file), g.identity)
	if err != nil {
		return 0
	}
	defer func() { _ = reader.Close() }()
	n, _ := io.Copy(io.Discard, reader)
	return n
}

// salvage returns what "unimod decrypt --salvage" gets from a file. Its errors
// are the damage itself: a file whose header is hit gives nothing.
func (g *gallery) salvage(ctx context.Context, file []byte) (pixels []byte, lost []container.Range) {
	reader, err := seal.NewSalvageReader(ctx, bytes.NewReader(file), g.identity)
	if err != nil {
		return nil, nil
	}
	defer func() { _ = reader.Close() }()
	pixels, _ = io.ReadAll(reader)
	return pixels, reader.Report().Lost
}

// develop returns the pixels as a PNG, transparent where they are lost or missing.
func develop(pixels []byte, lost []container.Range) ([]byte, error) {
	img := image.NewNRGBA(image.Rect(0, 0, pictureWidth, pictureHeight))
	for at := 0; at+3 <= min(len(pixels), pictureSize); at += 3 {
		overlaps := func(gap container.Range) bool { return gap.Offset < int64(at+3) && int64(at) < gap.Offset+gap.Length }
		if !slices.ContainsFunc(lost, overlaps) {
			pixel := img.Pix[at/3*4:]
			copy(pixel, pixels[at:at+3])
			pixel[3] = 0xFF
		}
	}
	var out bytes.Buffer
	err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&out, img)
	return out.Bytes(), err
}
