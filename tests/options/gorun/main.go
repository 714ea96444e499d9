// Command gorun makes the calls of tests/options/cases.py from Go. It sets each option by its name, and prints a line
// for each call: a figure, or an error.
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"reflect"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/graphs"
	"github.com/qmdgraph/qmdgraph/formats/mtx"
	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/internal/jobs/trajectory"
	"github.com/qmdgraph/qmdgraph/internal/report"
	"github.com/qmdgraph/qmdgraph/internal/spelling"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/assign"
	"github.com/qmdgraph/qmdgraph/kernels/bmatch"
	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
	"github.com/qmdgraph/qmdgraph/kernels/partition"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
	"github.com/qmdgraph/qmdgraph/kernels/spin"
)

type call struct {
	Kernel, Figure string
	Options        map[string]json.RawMessage
	made           bool
}

var ctx = context.Background()

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func matrix(name string) *sparse.Matrix {
	return must(files.Read(ctx, name, mtx.Read, kernels.Resources{}))
}

// take removes an option that is no field of a struct in Go, and returns its text, or "" if it is not set.
func (c *call) take(name string) string {
	defer delete(c.Options, name)
	return strings.Trim(string(c.Options[name]), `"`)
}

// set puts each option into the field of its name, in the first of some structs that has one.
func (c *call) set(structs ...any) {
	for name, text := range c.Options {
		var field reflect.Value
		for _, s := range structs {
			if !field.IsValid() {
				field = reflect.ValueOf(s).Elem().FieldByNameFunc(func(field string) bool {
					return strings.EqualFold(field, strings.ReplaceAll(name, "_", ""))
				})
			}
		}
		switch {
		case !field.IsValid():
			log.Fatalf("%s has no option %s in Go", c.Kernel, name)
		case string(text) == "1e999":
			field.SetFloat(math.Inf(1))
		case name == "mask":
			text = []byte(strings.NewReplacer("0", "false", "1", "true").Replace(string(text)))
			fallthrough
		default:
			must(0, json.Unmarshal(text, field.Addr().Interface()))
		}
	}
}

func (c *call) rule(rule *molecule.BondRule) (spelling.Types, error) {
	return spelling.Rule{Types: c.take("types"), Cutoffs: c.take("cutoffs"), MinOrders: c.take("min_orders")}.Parse(rule)
}

func (c *call) density() (report.Result, error) {
	system, options := density.System{Hamiltonian: matrix("h.mtx"), Occupied: 20}, density.DefaultOptions()
	if name := c.take("overlap"); name != "" {
		system.Overlap = matrix(name)
	}
	solve, warm := density.Solve, c.take("solver") != ""
	if c.set(&options); warm {
		solve = new(density.Solver).Solve
		must(solve(ctx, system, options))
	}
	r, err := solve(ctx, system, options)
	c.made = err == nil && r.EnergyWeighted != nil
	return r, err
}

func (c *call) fragments() (report.Result, error) {
	f := trajectory.NewFragments()
	if c.take("solver") != "" {
		var solver fragment.Solver
		atom := &molecule.System{Elements: []molecule.Element{1}, Positions: make([][3]float64, 1)}
		must(solver.Solve(ctx, atom, f.Options))
		return solver.Solve(ctx, atom, f.Options)
	}
	var ruleErr, onlyErr error
	f.Types, ruleErr = c.rule(&f.BondRule)
	f.Only, onlyErr = spelling.Elements("only", c.take("only"))
	if err := cmp.Or(ruleErr, onlyErr); err != nil {
		return nil, err
	}
	f.Products = c.take("products") != ""
	c.set(f)
	h, err := f.History(ctx, "atoms.xyz")
	if err == nil {
		var products strings.Builder
		c.made = trajectory.WriteProducts(ctx, &products, h.Summary) == nil && products.Len() > 0
	}
	return h, err
}

func (c *call) bonds() (r report.Result, err error) {
	b, output := trajectory.Bonds{Options: bondorder.DefaultOptions(), Frame: trajectory.Every}, c.take("output")
	if b.Types, err = c.rule(&b.BondRule); err != nil {
		return nil, err
	}
	c.set(&b)
	err = b.Run(ctx, must(os.Open("naoh.xyz")), func(m *trajectory.Molecule) error {
		r, c.made = m, output != "" && m.Write(ctx, io.Discard, output) == nil
		return nil
	})
	return r, err
}

func (c *call) run() (report.Result, error) {
	switch c.Kernel {
	case "density":
		return c.density()
	case "fragments":
		return c.fragments()
	case "bonds":
		return c.bonds()
	case "partition":
		options := partition.DefaultOptions()
		options.Parts = 4
		c.set(&options)
		return partition.Solve(ctx, must(graphs.Read(ctx, must(os.Open("graph.mtx")), 0, kernels.Resources{})), options)
	case "match":
		options := bmatch.DefaultOptions()
		options.B = 2
		c.set(&options)
		return bmatch.Solve(ctx, matrix("graph.mtx"), options)
	case "assign":
		options := assign.DefaultOptions()
		options.Ranks = 2
		c.set(&options)
		return assign.Solve(ctx, []float64{3, 3, 2, 2, 2}, options)
	case "screen":
		options := assign.DefaultScreenOptions()
		c.set(&options)
		return assign.Screen(ctx, matrix("graph.mtx"), matrix("graph.mtx"), options)
	case "spin":
		chain, options := spin.DefaultChain(spin.Field, 8), spin.DefaultOptions()
		chain.Terms = new(spin.Terms)
		var rows [][4]float64
		must(0, json.Unmarshal([]byte(cmp.Or(c.take("couplings"), "[]")), &rows))
		for _, row := range rows {
			coupling := spin.Coupling{Sites: [2]int{int(row[0]), int(row[1])}, J: row[2], Delta: row[3]}
			chain.Terms.Couplings = append(chain.Terms.Couplings, coupling)
		}
		c.set(&chain, chain.Terms, &options)
		return spin.Solve(ctx, chain, options)
	}
	return nil, fmt.Errorf("there is no call of %s", c.Kernel)
}

func (c *call) outcome() any {
	r, err := c.run()
	switch {
	case err != nil:
		return err
	case c.Figure != "made":
		column, _ := r.Figures().Column(c.Figure)
		return reflect.ValueOf(column.Values).Index(0)
	case c.made:
		return 1
	}
	return 0
}

func main() {
	var calls []call
	must(0, json.NewDecoder(os.Stdin).Decode(&calls))
	for _, c := range calls {
		must(fmt.Fprintln(os.Stdout, c.outcome()))
	}
}
