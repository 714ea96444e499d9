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

// BenchmarkLoops gives the rate of each family of loops on each path, with its data in the first two levels of cache.
func BenchmarkLoops(b *testing.B) {
	const n = 192
	source := new(trial)
	a, x, y, yIm := source.vector(2*n*n), source.vector(n), source.vector(n), source.vector(n)
	for _, path := range Supported() {
		k := path.Kernels()
		w := k.Dense.Width
		sums := make([]float64, 3*w*w)
		run := func(name string, benchmark func(*testing.B)) { b.Run(name+"/"+string(path), benchmark) }
		run("tile/single", func(b *testing.B) { benchmarkUpdate(b, k.Single, 16) })
		run("tile/double", func(b *testing.B) { benchmarkUpdate(b, k.Double, 16) })
		run("general/single", benchmarkStrip(k.Algebra.Single))
		run("general/double", benchmarkStrip(k.Algebra.Double))
		run("square", rate(3*w*w*96, func() { k.Dense.Multiply(sums, a[:96*w], a) }))
		run("symmetric", rate(n*n, func() { k.Algebra.Symmetric(y, x, a, n, 0) }))
		run("hermitian", rate(4*n*n, func() { k.Algebra.Hermitian(y, yIm, x, x, a, a[n*n:], n, 0) }))
		run("dots", rate(n*n, func() { k.Algebra.Dots(y, x, a, n) }))
		run("combine", rate(n*n, func() { k.Algebra.Combine(y, x, a, n) }))
	}
}

func benchmarkStrip[T Real](k Products[T]) func(*testing.B) {
	const depth, columns = 256, 128
	source := new(trial)
	s := Strip[T]{
		C: make([]T, k.Height*columns), A: fill(source, make([]T, k.Height*depth)),
		B:       fill(source, make([]T, depth*columns)),
		CStride: columns, ARow: depth, AStep: 1, PanelStride: depth * k.Width,
		Rows: k.Height, Depth: depth, Panels: columns / k.Width, Alpha: 1,
	}
	return rate(k.Height*depth*columns, func() { k.Multiply(&s) })
}

func rate(multiplyAdds int, loop func()) func(*testing.B) {
	return func(b *testing.B) {
		for b.Loop() {
			loop()
		}
		b.ReportMetric(2*float64(b.N*multiplyAdds)/b.Elapsed().Seconds()/1e9, "Gflop/s")
	}
}

// BenchmarkCheck times what a process pays once. With -benchtime 1x it includes the first touch of the memory.
func BenchmarkCheck(b *testing.B) {
	for b.Loop() {
		if wrong := Check(Supported()[0].Kernels()); wrong != "" {
			b.Fatal(wrong)
		}
	}
}
