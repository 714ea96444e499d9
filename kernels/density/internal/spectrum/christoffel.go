package spectrum

import "math"

// moments bounds the weight that random vectors V have outside [−1, 1] in the spectrum of a matrix M.
//
// For any polynomial p, the weight at x is at most ‖p(M)V‖² ÷ p(x)². The least such bound is
// the Christoffel function 1 ÷ Σ qₖ(x)², where the qₖ are orthonormal in the spectrum. The norms of
// the Tₖ(M)V give the qₖ of the spectrum joined with its mirror image, which serves for both ends.
type moments struct {
	// even[k] is ⟨V, T₂ₖ(M)V⟩.
	even []float64
	// factor is the Cholesky factor of the Gram matrix of the Tₖ, by rows.
	factor [][]float64
}

const (
	// mostOrthonormal is the degree from which Tₖ itself must do for p, since the qₖ cost k² each.
	mostOrthonormal = 80
	// momentNoise is more than the relative rounding error of a moment.
	momentNoise = 3e-6
)

// add takes the squared norm of the next Tₖ(M)V, from k = 0 on.
func (m *moments) add(normSquared float64) {
	k := len(m.even)
	if k == 0 {
		m.even = append(m.even, normSquared)
	} else {
		m.even = append(m.even, 2*normSquared-m.even[0]) // 2Tₖ² = T₂ₖ + 1
	}
	if k > mostOrthonormal || len(m.factor) < k {
		return
	}
	row := make([]float64, k+1)
	for j := k % 2; j <= k; j += 2 {
		other := row
		if j < k {
			other = m.factor[j]
		}
		gram := (m.even[(k+j)/2] + m.even[(k-j)/2]) / 2
		for i := range j {
			gram -= row[i] * other[i]
		}
		if j < k {
			row[j] = gram / other[j]
		} else {
			row[j] = math.Sqrt(gram + momentNoise*max(normSquared, m.even[0]))
		}
	}
	if row[k] > 0 {
		m.factor = append(m.factor, row)
	}
}

// reach returns the x ≥ 1 beyond which no eigenvalue has the given weight.
func (m *moments) reach(weight float64) float64 {
	k := len(m.even) - 1
	normSquared := (m.even[k] + m.even[0]) / 2
	// The angle θ stands for x = cosh θ, where Tₖ is cosh kθ.
	inside, outside := 0.0, math.Acosh(max(math.Sqrt(normSquared/weight), 1))/float64(k)
	if len(m.factor) > k {
		q := make([]float64, k+1)
		for range 10 {
			if middle := (inside + outside) / 2; m.christoffel(middle, q) <= weight/2 {
				outside = middle
			} else {
				inside = middle
			}
		}
	}
	return math.Cosh(outside)
}

// christoffel returns the bound at cosh θ. It is infinite if that is not beyond all zeros of the
// qₖ, since it would then not hold further out.
func (m *moments) christoffel(angle float64, q []float64) float64 {
	sum, rising, falling, growth := 0.0, 0.5, 0.5, math.Exp(angle)
	for k, row := range m.factor {
		value := rising + falling // cosh kθ
		rising, falling = rising*growth, falling/growth
		for i := k % 2; i < k; i += 2 {
			value -= row[i] * q[i]
		}
		if value <= 0 {
			return math.Inf(1)
		}
		q[k] = value / row[k]
		sum += q[k] * q[k]
	}
	return 1 / sum
}
