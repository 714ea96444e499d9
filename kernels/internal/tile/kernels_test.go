package tile

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func eachPath(t *testing.T, test func(*testing.T, Kernels)) {
	for _, path := range allPaths {
		t.Run(string(path), func(t *testing.T) {
			if !slices.Contains(Supported(), path) {
				t.Skip("this processor lacks the instructions")
			}
			test(t, path.Kernels())
		})
	}
}

func randomTiles[T Real](random *rand.Rand, n int) []Tile[T] {
	tiles := make([]Tile[T], n)
	for i := range tiles {
		for j := range tiles[i] {
			tiles[i][j] = T(random.NormFloat64())
		}
	}
	return tiles
}

func TestUpdateMatchesTheDefinition(t *testing.T) {
	eachPath(t, func(t *testing.T, k Kernels) {
		checkUpdate(t, k.Single, 1e-4)
		checkUpdate(t, k.Double, 1e-12)
	})
}

func checkUpdate[T Real](t *testing.T, k Sparse[T], tolerance float64) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 36 {
		plain, transposed := trial%6, trial/6
		u := Update[T]{
			Out: new(Tile[T]), Old: &randomTiles[T](random, 1)[0], Left: randomTiles[T](random, 5), Right: randomTiles[T](random, 7),
			Pairs: make([]Pair, plain+transposed, plain+transposed+Lookahead), Plain: plain, Square: -1.5, Linear: 0.75,
		}
		for p := range u.Pairs {
			u.Pairs[p] = Pair{random.Uint32N(5), random.Uint32N(7)}
		}
		k.Update(&u)
		var norm, idempotency float64
		for e, got := range u.Out {
			square, old := squareElement(&u, e/Size, e%Size), float64(u.Old[e])
			want := -1.5*square + 0.75*old
			norm, idempotency = norm+want*want, idempotency+(square-old)*(square-old)
			if !(math.Abs(float64(got)-want) <= tolerance) {
				t.Fatalf("%T, %d plain and %d transposed: element %d is %v, want %v", got, plain, transposed, e, got, want)
			}
		}
		if !(math.Abs(float64(u.NormSquared)/norm-1)+math.Abs(float64(u.ErrorSquared)/idempotency-1) <= tolerance) {
			t.Fatalf("sums of squares are %v and %v, want %v and %v", u.NormSquared, u.ErrorSquared, norm, idempotency)
		}
	}
}

func squareElement[T Real](u *Update[T], i, j int) (sum float64) {
	for p, pair := range u.Pairs {
		for k := range Size {
			left := u.Left[pair.Left][i*Size+k]
			if p >= u.Plain {
				left = u.Left[pair.Left][k*Size+i]
			}
			sum += float64(left) * float64(u.Right[pair.Right][k*Size+j])
		}
	}
	return sum
}

func TestUpdateKeepsDenormalsOut(t *testing.T) {
	eachPath(t, func(t *testing.T, k Kernels) {
		tiny := []Tile[float32]{{1e-11}}
		u := Update[float32]{Out: new(Tile[float32]), Old: new(Tile[float32]), Left: tiny, Right: tiny, Pairs: make([]Pair, 1, 1+Lookahead), Square: 1}
		k.Single.Update(&u)
		if u.Out[0] != 0 {
			t.Errorf("kept %v, whose square is denormal", u.Out[0])
		}
	})
}

func TestGather(t *testing.T) {
	eachPath(t, func(t *testing.T, k Kernels) {
		checkGather(t, k.Single)
		checkGather(t, k.Double)
	})
}

func TestWiden(t *testing.T) {
	eachPath(t, func(t *testing.T, k Kernels) {
		var wide Tile[float64]
		narrow := randomTiles[float32](rand.New(rand.NewPCG(7, 8)), 1)[0]
		k.Widen(&wide, &narrow)
		for e, got := range wide {
			if got != float64(narrow[e]) {
				t.Fatalf("element %d is %v, want %v", e, got, narrow[e])
			}
		}
	})
}

func TestListFindsTheShallowProductsAndStopsWhenFull(t *testing.T) {
	eachPath(t, func(t *testing.T, k Kernels) {
		random, l := rand.New(rand.NewPCG(11, 12)), Listing{FirstKey: 20, Limit: 40}
		var keys []uint32
		var pairs []Pair
		for length := range 40 {
			right := Entry{Key: uint32(2*length + length%2), Exponent: random.Int32N(45)}
			l.Rights, l.Lists = append(l.Rights, right), append(l.Lists, Span{len(l.Entries), len(l.Entries) + length})
			for depth := range int32(length) {
				left := Entry{random.Uint32N(60), random.Uint32(), depth / 2}
				if l.Entries = append(l.Entries, left); left.Key >= l.FirstKey && left.Exponent+right.Exponent <= l.Limit {
					keys, pairs = append(keys, left.Key), append(pairs, Pair{left.Slot, uint32(length + 1)})
				}
			}
		}
		l.Entries = slices.Grow(l.Entries, Lookahead)
		allKeys, allPairs := make([]uint32, 1000), make([]Pair, 1000)
		for room := 0; l.Done < len(l.Rights); room += 7 {
			l.Keys, l.Pairs = allKeys[:room], allPairs[:room]
			if k.List(&l); slices.Max(allKeys[room:]) > 0 {
				t.Fatalf("it wrote past the room of %d", room)
			}
		}
		if !slices.Equal(l.Keys[:l.Count], keys) || !slices.Equal(l.Pairs[:l.Count], pairs) {
			t.Errorf("got the keys %v, want %v", l.Keys[:l.Count], keys)
		}
	})
}

func checkAbove[T Real](t *testing.T, k Sparse[T]) {
	tiles, masks := randomTiles[T](rand.New(rand.NewPCG(9, 10)), 3), make([]uint64, 3)
	floor := max(tiles[0][5], -tiles[0][5])
	k.Above(masks[:2], tiles, floor)
	for e := range 3 * Size * Size {
		x := tiles[e/64][e%64]
		if got, want := masks[e/64]>>(e%64)&1 == 1, e < 128 && (x > floor || x < -floor); got != want {
			t.Fatalf("%T: element %d, %v, is above %v: %v", x, e, x, floor, got)
		}
	}
}

func TestAbove(t *testing.T) {
	eachPath(t, func(t *testing.T, k Kernels) {
		checkAbove(t, k.Single)
		checkAbove(t, k.Double)
	})
}

func checkGather[T Real](t *testing.T, k Sparse[T]) {
	src, dst := randomTiles[T](rand.New(rand.NewPCG(3, 4)), 3), make([]Tile[T], 3)
	k.Gather(dst, src, append(make([]Entry, 0, 2+Lookahead), Entry{Key: 7, Slot: 2}, Entry{Key: 4, Slot: 1}))
	for e, got := range dst[0] {
		if want := src[2][e%Size*Size+e/Size]; got != want {
			t.Fatalf("%T: transposed element %d is %v, want %v", got, e, got, want)
		}
	}
	if dst[1] != src[1] || dst[2] != (Tile[T]{}) {
		t.Error("a plain tile was not copied, or one too many was")
	}
}

func TestMultiplyMatchesTheDefinition(t *testing.T) {
	eachPath(t, func(t *testing.T, k Kernels) {
		random := rand.New(rand.NewPCG(5, 6))
		values := func(n int) []float64 {
			s := make([]float64, n)
			for i := range s {
				s[i] = random.NormFloat64()
			}
			return s
		}
		w := k.Dense.Width
		for _, depth := range []int{4, 8, 44} {
			a, b, before := values(depth*w), values(3*depth*w), values(3*w*w)
			c := slices.Clone(before)
			k.Dense.Multiply(c, a, b)
			for e, want := range before {
				panel, i, j := e/(w*w), e/w%w, e%w
				for row := range depth {
					want += a[row*w+i] * b[(panel*depth+row)*w+j]
				}
				if !(math.Abs(c[e]-want) <= 1e-12) {
					t.Fatalf("depth %d: element %d is %v, want %v", depth, e, c[e], want)
				}
			}
		}
	})
}
