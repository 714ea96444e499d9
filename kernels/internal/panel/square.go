package panel

import (
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Step applies a quadratic polynomial to the matrix, in n³ operations. It screens nothing.
func (m *Matrix) Step(step quadratic.Step, _ quadratic.Screening) quadratic.Moments {
	moments := m.advance(step, m.squareInto)
	moments.Flops = int64(m.n) * int64(m.n) * int64(m.n+1)
	return moments
}

// region is the part of the matrix that a task computes. Its sums are blocks
// of width x width, stored a row of blocks after another.
type region struct {
	top, bottom, left, right int
	sums                     []float64
}

func (m *Matrix) sumsAt(r *region, i, j int) []float64 {
	return r.sums[(i-r.top)*(r.right-r.left)+(j-r.left)*m.width:]
}

func (m *Matrix) blockAt(matrix []float64, i, j int) []float64 {
	begin, stride := m.locate(i)
	return matrix[begin+j/m.width*stride:][:m.width*m.width]
}

func (m *Matrix) advance(step quadratic.Step, compute func(*region)) quadratic.Moments {
	side := min(m.side, m.padded)
	m.team.Each(len(m.tasks), 1, func(worker, task, _ int) {
		top, left := m.tasks[task][0], m.tasks[task][1]
		r := region{top, min(top+side, m.padded), left, min(left+side, m.padded), m.sums[worker*side*side:][:side*side]}
		compute(&r)
		m.moments[task] = m.combine(&r, step)
	})
	m.current, m.next = m.next, m.current
	moments := quadratic.Sum(m.moments)
	moments.Stored = int64(m.n) * int64(m.n+1) / 2
	return moments
}

func (m *Matrix) squareInto(r *region) {
	clear(r.sums)
	w := m.width
	for top := 0; top < m.n; top += m.slab {
		depth := min(m.slab, m.padded-top)
		slab := m.current[top*m.padded:][:depth*m.padded]
		for j := r.left; j < r.right; j += 3 * w {
			right := slab[j*depth:][:3*w*depth]
			for i := r.top; i < min(r.bottom, j+3*w); i += w {
				m.multiply(m.sumsAt(r, i, j)[:3*w*w], slab[i*depth:][:w*depth], right)
			}
		}
	}
}

func (m *Matrix) transposeInto(r *region) {
	for i := r.top; i < r.bottom; i += m.width {
		for j := r.left; j < r.right; j += m.width {
			transpose(m.sumsAt(r, i, j), m.blockAt(m.current, j, i), m.width)
		}
	}
}

func transpose(dst, src []float64, width int) {
	for i := 0; i < width; i += 4 {
		for j := range width {
			from := (*[4]float64)(src[j*width+i:])
			dst[i*width+j], dst[(i+1)*width+j], dst[(i+2)*width+j], dst[(i+3)*width+j] = from[0], from[1], from[2], from[3]
		}
	}
}

// combine writes the region of the next matrix, and its mirror image.
func (m *Matrix) combine(r *region, step quadratic.Step) (moments quadratic.Moments) {
	w := m.width
	var norm quadratic.Accumulator
	for j := r.left; j < r.right; j += w {
		for i := r.top; i < min(r.bottom, j+w); i += w {
			out := m.blockAt(m.next, i, j)
			normSquared := combineBlock(out, m.sumsAt(r, i, j), m.blockAt(m.current, i, j), step)
			if i < j {
				transpose(m.blockAt(m.next, j, i), out, w)
				norm.Add(2 * normSquared)
				continue
			}
			for d := range min(w, m.n-i) {
				normSquared += step.Constant * (2*out[d*w+d] + step.Constant)
				out[d*w+d] += step.Constant
				moments.Trace += out[d*w+d]
			}
			norm.Add(normSquared)
		}
	}
	moments.NormSquared = norm.Sum()
	return moments
}

func combineBlock(out, sums, old []float64, step quadratic.Step) (normSquared float64) {
	sums, old = sums[:len(out)], old[:len(out)]
	// The conversions forbid fused operations, which would break the symmetry.
	var even, odd float64
	for e := 1; e < len(out); e += 2 {
		x := float64(step.Square*sums[e-1]) + float64(step.Linear*old[e-1]) + tile.Guard64 - tile.Guard64
		y := float64(step.Square*sums[e]) + float64(step.Linear*old[e]) + tile.Guard64 - tile.Guard64
		out[e-1], out[e] = x, y
		even, odd = even+x*x, odd+y*y
	}
	return even + odd
}
