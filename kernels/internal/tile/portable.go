package tile

const portableWidth = 4

func portableKernels() Kernels {
	return Kernels{
		Single:  Sparse[float32]{func(u *Update[float32]) { update(u, Guard32) }, gather[float32], above[float32]},
		Double:  Sparse[float64]{func(u *Update[float64]) { update(u, Guard64) }, gather[float64], above[float64]},
		Dense:   Dense{portableWidth, multiply},
		Algebra: portableAlgebra(),
		List:    list,
		Widen:   widen,
	}
}

func update[T Real](u *Update[T], guard T) {
	var sum, turned Tile[T]
	for p, pair := range u.Pairs {
		left := &u.Left[pair.Left]
		if p >= u.Plain {
			transpose(&turned, left)
			left = &turned
		}
		addProduct(&sum, left, &u.Right[pair.Right])
	}
	var norm, idempotency T
	for i, square := range &sum {
		square = square + guard - guard
		out, difference := u.Square*square+u.Linear*u.Old[i], square-u.Old[i]
		u.Out[i] = out
		norm += out * out
		idempotency += difference * difference
	}
	u.NormSquared, u.ErrorSquared = norm, idempotency
}

func addProduct[T Real](sum, left, right *Tile[T]) {
	for row := 0; row < Size*Size; row += Size {
		c := (*[Size]T)(sum[row:])
		c0, c1, c2, c3, c4, c5, c6, c7 := c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]
		for k, a := range (*[Size]T)(left[row:]) {
			b := (*[Size]T)(right[k*Size:])
			c0, c1, c2, c3 = c0+a*b[0], c1+a*b[1], c2+a*b[2], c3+a*b[3]
			c4, c5, c6, c7 = c4+a*b[4], c5+a*b[5], c6+a*b[6], c7+a*b[7]
		}
		c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7] = c0, c1, c2, c3, c4, c5, c6, c7
	}
}

func list(l *Listing) {
	for ; l.Done < len(l.Rights); l.Done++ {
		right := l.Rights[l.Done]
		lefts := l.Entries[l.Lists[right.Key>>1].Begin:l.Lists[right.Key>>1].End]
		if l.Count+len(lefts)+Lookahead > len(l.Keys) {
			return
		}
		for _, left := range lefts {
			if left.Exponent+right.Exponent > l.Limit {
				break
			}
			if l.Keys[l.Count], l.Pairs[l.Count] = left.Key, (Pair{left.Slot, uint32(l.Done + 1)}); left.Key >= l.FirstKey {
				l.Count++
			}
		}
	}
}

func gather[T Real](dst, src []Tile[T], list []Entry) {
	for k, e := range list {
		if e.Key&1 == 0 {
			dst[k] = src[e.Slot]
		} else {
			transpose(&dst[k], &src[e.Slot])
		}
	}
}

func above[T Real](masks []uint64, tiles []Tile[T], floor T) {
	for k := range masks {
		masks[k] = 0
		for e, x := range &tiles[k] {
			if max(x, -x) > floor {
				masks[k] |= 1 << e
			}
		}
	}
}

func transpose[T Real](dst, src *Tile[T]) {
	for i := range Size {
		for j := range Size {
			dst[j*Size+i] = src[i*Size+j]
		}
	}
}

func widen(dst *Tile[float64], src *Tile[float32]) {
	for i, x := range src {
		dst[i] = float64(x)
	}
}

func multiply(c, a, b []float64) {
	const w = portableWidth
	for panel := range 3 {
		b := b[panel*len(a):][:len(a)]
		for row := 0; row < w; row += 2 {
			s := (*[2 * w]float64)(c[(panel*w+row)*w:])
			s0, s1, s2, s3, s4, s5, s6, s7 := s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]
			for k := 0; k+w <= len(a); k += w {
				x, y, right := a[k+row], a[k+row+1], (*[w]float64)(b[k:])
				s0, s1, s2, s3 = s0+x*right[0], s1+x*right[1], s2+x*right[2], s3+x*right[3]
				s4, s5, s6, s7 = s4+y*right[0], s5+y*right[1], s6+y*right[2], s7+y*right[3]
			}
			*s = [2 * w]float64{s0, s1, s2, s3, s4, s5, s6, s7}
		}
	}
}
