package outer

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/unimod-go/unimod/container/internal/shard"
)

// The field and the code as docs/container-format.md defines them.
type field struct {
	element, byteOf, inverse [256]byte
}

func multiply(a, b byte) (product byte) {
	for ; b != 0; b >>= 1 {
		product ^= a * (b & 1)
		a = a<<1 ^ 0x1d*(a>>7)
	}
	return product
}

func newField() *field {
	f := new(field)
	for b := range 256 {
		for i, basis := range []byte{1, 214, 152, 146, 86, 200, 88, 230} {
			f.element[b] ^= basis * byte(b>>i&1)
		}
		f.byteOf[f.element[b]] = byte(b)
		for c := range 256 {
			if multiply(byte(b), byte(c)) == 1 {
				f.inverse[b] = byte(c)
			}
		}
	}
	return f
}

// weight is the Lagrange coefficient of point i at point j, over points first to 255.
func (f *field) weight(first, i, j int) byte {
	w := byte(1)
	for l := first; l < 256; l++ {
		if l != i {
			w = multiply(w, multiply(f.element[j^l], f.inverse[f.element[i^l]]))
		}
	}
	return w
}

func encoded(t testing.TB, data, parity, columns int) Table {
	table := Table{make([]byte, (data+parity)*columns*shard.DataSize), data, parity, columns}
	_, _ = rand.NewChaCha8([32]byte{byte(data)}).Read(table.Bytes)
	if err := new(Coder).encodeWithCodec(table, 0, table.RowSize()); err != nil {
		t.Fatal(err)
	}
	return table
}

func TestCodecMatchesTheFormatDocument(t *testing.T) {
	f := newField()
	for _, c := range [][2]int{{224, 32}, {1, 32}, {100, 32}, {224, 3}, {224, 23}, {255, 1}, {5, 2}, {192, 64}, {128, 128}} {
		table := encoded(t, c[0], c[1], 1)
		first := MaxShards - MaxData(table.Parity)
		for j := range table.Parity {
			want := make([]byte, shard.DataSize)
			for i := range table.Data {
				w := f.weight(first, first+i, j)
				for at, b := range table.shard(i, 0) {
					want[at] ^= f.byteOf[multiply(w, f.element[b])]
				}
			}
			if !bytes.Equal(table.shard(table.Data+j, 0), want) {
				t.Fatalf("%d+%d: parity row %d differs from the definition", c[0], c[1], j)
			}
		}
	}
}

func TestRebuildAndConsistent(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var c Coder
	for i := range 100 {
		if i%3 == 0 {
			c.Release() // so that it comes by buffers that are used, and of any size
		}
		parity := 1 + rng.IntN(128)
		table := encoded(t, 1+rng.IntN(MaxData(parity)), parity, 3)
		want := bytes.Clone(table.Bytes)
		order := rng.Perm(table.Rows())
		lost := order[:rng.IntN(parity+1)]
		for _, r := range lost {
			clear(table.shard(r, 1))
		}
		if err := c.Rebuild(table, 1, lost); err != nil || !bytes.Equal(table.Bytes, want) {
			t.Fatalf("%d+%d with %d lost: error %v, or wrong bytes", table.Data, parity, len(lost), err)
		}
		if ok, err := c.Consistent(table, 1, lost); !ok || err != nil {
			t.Fatalf("a codeword is not consistent: %v", err)
		}
		table.shard(order[len(lost)], 1)[187] ^= 1
		if ok, err := c.Consistent(table, 1, lost); ok != (len(lost) == parity) || err != nil {
			t.Fatalf("%d+%d with %d lost and one wrong: consistent is %v, error %v", table.Data, parity, len(lost), ok, err)
		}
	}
}
