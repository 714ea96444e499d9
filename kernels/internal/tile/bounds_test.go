//go:build unix

package tile

import (
	"os"
	"slices"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// fence returns a function that gives the last n numbers before a page that cannot be touched, filled afresh.
func fence[T Real](t *testing.T, source *trial) func(n int) []T {
	size := 8 * os.Getpagesize()
	pages, err := unix.Mmap(-1, 0, 2*size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err == nil {
		t.Cleanup(func() { _ = unix.Munmap(pages) })
		err = unix.Mprotect(pages[size:], unix.PROT_NONE)
	}
	if err != nil {
		t.Fatal(err)
	}
	all := unsafe.Slice((*T)(unsafe.Pointer(&pages[0])), size/int(unsafe.Sizeof(T(0))))
	return func(n int) []T { return fill(source, all[len(all)-n:]) }
}

func TestStripsOfEveryShapeMatchTheDefinitionAndStayInBounds(t *testing.T) {
	eachPath(t, func(t *testing.T, k Kernels) {
		checkStrips(t, k.Algebra.Single)
		checkStrips(t, k.Algebra.Double)
	})
}

func checkStrips[T Real](t *testing.T, k Products[T]) {
	const panels = 2
	source, columns := new(trial), panels*k.Width
	newA, newB, newC := fence[T](t, source), fence[T](t, source), fence[T](t, source)
	for rows := 1; rows <= k.Height; rows++ {
		for depth := 1; depth <= 13; depth++ {
			for variant := range 4 {
				s := Strip[T]{
					A: newA(rows * depth), B: make([]T, depth*columns), C: newC(rows*(columns+1) - 1),
					CStride: columns + 1, ARow: depth, AStep: 1, PanelStride: depth * k.Width,
					Rows: rows, Depth: depth, Panels: panels, Alpha: -2, Add: variant%2 == 1,
				}
				if variant >= 2 {
					s.ARow, s.AStep = 1, rows
				}
				b := newB(depth * columns)
				want := stripByDefinition(&s, b, columns)
				k.Pack(s.B, b, columns, depth, panels)
				s.B = append(newB(len(b))[:0], s.B...)
				if k.Multiply(&s); !slices.Equal(s.C, want) {
					t.Fatalf("%T, %d rows, depth %d, variant %d: got %v, want %v",
						s.Alpha, rows, depth, variant, s.C, want)
				}
			}
		}
	}
}

func stripByDefinition[T Real](s *Strip[T], b []T, columns int) []T {
	c := slices.Clone(s.C)
	for e := range s.Rows * columns {
		i, j := e/columns, e%columns
		if !s.Add {
			c[i*s.CStride+j] = 0
		}
		for step := range s.Depth {
			c[i*s.CStride+j] += s.Alpha * s.A[i*s.ARow+step*s.AStep] * b[step*columns+j]
		}
	}
	return c
}

func TestTransposeMatchesTheDefinitionAndStaysInBounds(t *testing.T) {
	eachPath(t, func(t *testing.T, k Kernels) {
		checkTranspose(t, k.Algebra.Single)
		checkTranspose(t, k.Algebra.Double)
	})
}

func checkTranspose[T Real](t *testing.T, k Products[T]) {
	source := new(trial)
	newSrc, newDst := fence[T](t, source), fence[T](t, source)
	for shape := range 16 {
		rows, columns := Lanes*(1+shape/4), Lanes*(1+shape%4)
		src, dst := newSrc(rows*(columns+1)-1), newDst(columns*(rows+3)-3)
		want := slices.Clone(dst)
		for e := range rows * columns {
			want[e%columns*(rows+3)+e/columns] = src[e/columns*(columns+1)+e%columns]
		}
		if k.Transpose(dst, src, rows+3, columns+1, rows, columns); !slices.Equal(dst, want) {
			t.Fatalf("%T, %d × %d: got %v, want %v", dst[0], rows, columns, dst, want)
		}
	}
}
