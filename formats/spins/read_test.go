package spins_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/qmdgraph/qmdgraph/formats/spins"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/spin"
)

func couplings(text string) ([]spin.Coupling, error) {
	return spins.ReadCouplings(context.Background(), strings.NewReader(text), 7, kernels.Resources{})
}

func TestCouplingsAsPeopleSaveThem(t *testing.T) {
	want := []spin.Coupling{{Sites: [2]int{0, 1}, J: -0.5, Delta: 7}, {Sites: [2]int{2, 1}, J: 1, Delta: 0.25}}
	for _, text := range []string{
		"0 1 -0.5\n2 1 1 0.25",
		"\ufeff# bonds\r\n\r\n0\t1\t-5.0D-01 ! first\r\n2\t1\t1\t.25\r\n",
		"A ring of 3\ni,j,J,delta\n0,1,-0.5,\n2,1,1,0.25\n",
		"0, 1, -0.5\n2, 1, 1, 0.25\n",
		"i;j;J;delta\n0;1;-0,5\n2;1;1;0,25\n",
		"0.0e+00 1.0e+00 -5e-1\n2.0 1.0 1.0 0.25\n",
	} {
		if got, err := couplings(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
}

func TestBadCouplingsNameTheirLine(t *testing.T) {
	for text, words := range map[string]string{
		"":                     "no bonds",
		"0 1 1\n1 2\n":         "line 2",
		"0 1 1 1 1\n":          "line 1",
		"O 1 1\n1 2 1\n":       "line 1",
		"0 1 1\nend\n":         "line 2",
		"0 1.5 1\n":            "not a site",
		"0 56 1\n":             "not a site",
		"0,1,1,#N/A\n":         "line 1",
		"i j delta J\n0 1 2 3": "order",
		"3 3 1\n":              "itself",
		"0 1 NaN\n":            "not a finite",
		"0,1,1\n1,2,,.5\n":     "line 2",
	} {
		if _, err := couplings(text); !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), words) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func FuzzCouplings(f *testing.F) {
	f.Add("0 1 -0.5\n2 1 1 0.25")
	f.Add("A ring\ni;j;J;delta\n0;1;-0,5 ! first\n")
	f.Fuzz(func(t *testing.T, text string) {
		bonds, err := couplings(text)
		if err != nil && !errors.Is(err, kernels.ErrInvalidInput) && !errors.Is(err, kernels.ErrLimit) {
			t.Fatal(err)
		}
		for _, bond := range bonds {
			if bond.Sites[0] == bond.Sites[1] || math.IsNaN(0*bond.J) || math.IsNaN(0*bond.Delta) {
				t.Fatal(bond)
			}
		}
	})
}

func TestFields(t *testing.T) {
	read := func(text string) ([]float64, error) {
		return spins.ReadFields(context.Background(), strings.NewReader(text), kernels.Resources{})
	}
	if got, err := read("hz\n-1,5\n\n2e0 # last"); err != nil || !slices.Equal(got, []float64{-1.5, 2}) {
		t.Error(got, err)
	}
	for _, text := range []string{"", "nan\n1\n", "0 1.5\n", "1\nx\n", strings.Repeat("1\n", 57)} {
		if _, err := read(text); !errors.Is(err, kernels.ErrInvalidInput) {
			t.Errorf("%q: %v", text, err)
		}
	}
}
