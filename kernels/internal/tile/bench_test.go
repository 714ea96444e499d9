package tile

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

// BenchmarkUpdate shows the rate with left factors in each level of cache.
func BenchmarkUpdate(b *testing.B) {
	for _, path := range Supported() {
		for _, tiles := range []int{16, 1 << 10, 1 << 13, 1 << 17} {
			b.Run(fmt.Sprintf("%s/single/%d", path, tiles), func(b *testing.B) { benchmarkUpdate(b, path.Kernels().Single, tiles) })
			b.Run(fmt.Sprintf("%s/double/%d", path, tiles), func(b *testing.B) { benchmarkUpdate(b, path.Kernels().Double, tiles) })
		}
	}
}

func benchmarkUpdate[T Real](b *testing.B, k Sparse[T], tiles int) {
	const group, groups = 12, 1 << 13
	random := rand.New(rand.NewPCG(1, 2))
	pairs := make([]Pair, group*groups, group*groups+Lookahead)
	for p := range pairs {
		pairs[p] = Pair{random.Uint32N(uint32(tiles)), random.Uint32N(16)}
	}
	u := Update[T]{Out: new(Tile[T]), Old: new(Tile[T]), Left: randomTiles[T](random, tiles), Right: randomTiles[T](random, 16), Plain: group / 2}
	for i := 0; b.Loop(); i++ {
		u.Pairs = pairs[i%groups*group:][:group]
		k.Update(&u)
	}
	b.ReportMetric(float64(b.N)*group*2*Size*Size*Size/b.Elapsed().Seconds()/1e9, "Gflop/s")
}
