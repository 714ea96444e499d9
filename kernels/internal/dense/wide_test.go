package dense

import "github.com/qmdgraph/qmdgraph/kernels/internal/tile"

// everyPath returns the loops of each path that runs here, and loops in Go with the shapes of AVX-512's, so that the
// blocking around those is tested on any processor.
func everyPath() map[string]tile.Kernels {
	wide := tile.Portable.Kernels()
	widen(&wide.Algebra.Double, 8, 16)
	widen(&wide.Algebra.Single, 8, 32)
	paths := map[string]tile.Kernels{"wide": wide}
	for _, path := range tile.Supported() {
		paths[string(path)] = path.Kernels()
	}
	return paths
}

func widen[T tile.Real](loops *tile.Products[T], height, width int) {
	loops.Height, loops.Width = height, width
	loops.Pack = func(dst, src []T, stride, depth, panels int) {
		for row := range panels * depth {
			copy(dst[row*width:][:width], src[row%depth*stride+row/depth*width:][:width])
		}
	}
	loops.Multiply = func(s *tile.Strip[T]) {
		for i := range s.Rows {
			for j := range s.Panels * width {
				var sum T
				for k := range s.Depth {
					sum += s.A[i*s.ARow+k*s.AStep] * s.B[j/width*s.PanelStride+k*width+j%width]
				}
				if sum *= s.Alpha; s.Add {
					sum += s.C[i*s.CStride+j]
				}
				s.C[i*s.CStride+j] = sum
			}
		}
	}
}
