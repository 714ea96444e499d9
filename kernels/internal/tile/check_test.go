package tile

import (
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestEveryPathAgreesWithThePortableOneAtEveryLength(t *testing.T) {
	eachPath(t, func(t *testing.T, k Kernels) {
		for n := Lanes; n <= 24*Lanes; n += Lanes {
			if wrong := compare(&k, n); wrong != "" {
				t.Errorf("the %s differs at length %d", wrong, n)
			}
		}
	})
}

// eachLoop visits the functions in a struct, and in the structs within it.
func eachLoop(name string, v reflect.Value, visit func(name string, loop reflect.Value)) {
	switch v.Kind() {
	case reflect.Func:
		visit(name, v)
	case reflect.Struct:
		for i := range v.NumField() {
			eachLoop(name+"."+v.Type().Field(i).Name, v.Field(i), visit)
		}
	}
}

// This fails for a new loop until probes.go calls it.
func TestTheCheckFindsAnyLoopThatDoesNothing(t *testing.T) {
	eachPath(t, func(t *testing.T, k Kernels) {
		eachLoop("Kernels", reflect.ValueOf(&k).Elem(), func(name string, loop reflect.Value) {
			right := reflect.ValueOf(loop.Interface())
			loop.Set(reflect.MakeFunc(loop.Type(), func([]reflect.Value) (zeros []reflect.Value) {
				for result := range loop.Type().Outs() {
					zeros = append(zeros, reflect.Zero(result))
				}
				return zeros
			}))
			if Check(k) == "" {
				t.Errorf("%s does nothing, and passes", name)
			}
			loop.Set(right)
		})
	})
}

func TestTheCheckFindsAnyOneWrongElementOfATile(t *testing.T) {
	for e := range Size * Size {
		k := Supported()[0].Kernels()
		right := k.Single.Update
		k.Single.Update = func(u *Update[float32]) {
			right(u)
			u.Out[e] += 0x1p-12
		}
		if wrong := Check(k); wrong != "tile product in single precision" {
			t.Errorf("with element %d wrong, the check names %q", e, wrong)
		}
	}
}

func TestSelect(t *testing.T) {
	wanted := map[string]Path{"": Supported()[0], "None": Portable, "sse": ""}
	for _, path := range allPaths {
		if wanted[string(path)] = path; !slices.Contains(Supported(), path) {
			wanted[string(path)] = ""
		}
	}
	for value, want := range wanted {
		t.Setenv("QMDGRAPH_SIMD", value)
		if got, err := Select(); got.Path != want || got.Warnings != nil || (err != nil) != (want == "") {
			t.Errorf("QMDGRAPH_SIMD=%q selects %q, %v; want %q", value, got, err, want)
		}
	}
}

func TestSelectPassesOverEachWrongPath(t *testing.T) {
	paths := Supported()
	for i, path := range paths[:len(paths)-1] {
		k, original := path.Kernels(), WrongLoop[path]
		right := k.Algebra.Double.Multiply
		k.Algebra.Double.Multiply = func(s *Strip[float64]) {
			short := *s
			short.Depth--
			right(&short)
		}
		WrongLoop[path] = func() string { return Check(k) }
		t.Cleanup(func() { WrongLoop[path] = original })

		for forced, warnings := range map[Path]int{"": i + 1, path: 1} {
			t.Setenv("QMDGRAPH_SIMD", string(forced))
			got, err := Select()
			if err != nil || got.Path != paths[i+1] || len(got.Warnings) != warnings {
				t.Fatalf("with %s wrong and %q forced, it selects %q, %v", path, forced, got, err)
			}
			last := got.Warnings[warnings-1]
			if !strings.Contains(last, string(path)) || !strings.Contains(last, "general") {
				t.Errorf("the warning for %s is %q", path, last)
			}
		}
	}
}
