package cell

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// program is some items, as go/types has found them.
type program struct {
	types.Info
	files *token.FileSet
	main  *types.Package
	items []*item
	// faults has the errors of each item. What is unused is none, as a notebook is never finished.
	faults map[*item][]types.Error
	// unused has the places of the local variables and the expression statements that the compiler would call unused.
	unused map[token.Pos]bool

	byFile map[*token.File]*item
	byName map[string]*item
	needs  map[*item][]*item
}

var (
	harmless  = regexp.MustCompile(`imported (as \S+ )?and not used$|already declared through|^\tother declaration of`)
	unusedOne = regexp.MustCompile(`(?s)^declared and not used|^\S+ declared and not used$|\) is not used$`)
)

func (d *draft) check(items []*item) *program {
	p := &program{
		files: d.files, items: items, faults: map[*item][]types.Error{}, unused: map[token.Pos]bool{},
		byFile: map[*token.File]*item{}, byName: map[string]*item{}, needs: map[*item][]*item{},
		Info: types.Info{
			Types: map[ast.Expr]types.TypeAndValue{}, Selections: map[*ast.SelectorExpr]*types.Selection{},
			Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
			Instances: map[*ast.Ident]types.Instance{},
		},
	}
	var files []*ast.File
	for _, it := range items {
		if err := d.parse(it); err != nil {
			p.faults[it] = []types.Error{{Msg: err.Error()}}
			continue
		}
		files, p.byFile[d.files.File(it.start)] = append(files, it.file), it
		for _, name := range it.names {
			p.byName[name] = it
		}
	}
	config := types.Config{Importer: d.importer, Error: func(err error) {
		switch fault := err.(types.Error); { //nolint:errorlint // go/types gives no other
		case harmless.MatchString(fault.Msg):
		case unusedOne.MatchString(fault.Msg):
			p.unused[fault.Pos] = true
		default:
			p.faults[p.itemAt(fault.Pos)] = append(p.faults[p.itemAt(fault.Pos)], fault)
		}
	}}
	p.main, _ = config.Check("main", d.files, files, &p.Info)
	return p
}

func (p *program) itemAt(at token.Pos) *item { return p.byFile[p.files.File(at)] }

// typeOf returns the type of a storage, a probe or a function, or nil if it has none.
func (p *program) typeOf(it *item) types.Type {
	if object := p.main.Scope().Lookup(it.names[0]); object != nil && p.faults[it] == nil && isValid(object.Type()) {
		return object.Type()
	}
	return nil
}

// checked is a cell whose program has no more to settle.
type checked struct {
	*draft
	*program
	*stepBody
	// final has the variables as they will be when the whole cell has run.
	final map[string]*item
	// gone has those whose types the cell changes.
	gone []string
}

// settle checks a cell until nothing changes. The types of its variables are known only after a first check, and
// functions may use those variables; and what an edit has broken is left out, which may break more.
func (d *draft) settle(reuses bool) *checked {
	c := &checked{draft: d, final: maps.Clone(d.variables)}
	aside := map[*item]string{}
	var fresh []*item
	var gone []string
	for round := 0; ; round++ {
		c.stepBody = d.newBody(reuses)
		items := slices.DeleteFunc(slices.Clone(d.declarations), func(it *item) bool { return aside[it] != "" })
		c.program = d.check(slices.Concat(
			items, sorted(d.storages), fresh, sorted(d.probes), d.bindings(c.final), []*item{c.function}))
		if lost, changed := c.dropChangedStorages(); changed {
			gone, c.final = append(gone, lost...), maps.Clone(d.variables)
			continue
		}
		const mostRounds = 50 // in case a variable's type depends on itself
		newFresh, final := c.giveStorages(fresh)
		if (!slices.Equal(fresh, newFresh) || !maps.Equal(final, c.final)) && round < mostRounds {
			fresh, c.final = newFresh, final
			continue
		}
		before := len(aside)
		for _, it := range items {
			if faults := c.faults[it]; it.run != d.run && faults != nil {
				aside[it] = d.describeFault(faults[0], d.run)
			}
		}
		if len(aside) == before {
			break
		}
	}
	for _, it := range fresh {
		d.storages[it.names[0]] = it
	}
	c.noteLosses(gone, aside)
	return c
}

// dropChangedStorages forgets each storage whose type is no longer laid out as its value is, and returns its variable.
func (c *checked) dropChangedStorages() (gone []string, changed bool) {
	for name, it := range c.storages {
		if t := c.typeOf(it); t != nil && layoutOf(t) == it.layout {
			continue
		}
		delete(c.storages, name)
		changed = true
		if variable, _, _ := strings.Cut(name, mark); c.variables[variable] == it {
			delete(c.variables, variable)
			gone = append(gone, variable)
		}
	}
	return gone, changed
}

func (c *checked) noteLosses(gone []string, aside map[*item]string) {
	c.gone = gone
	gone = slices.DeleteFunc(slices.Clone(gone), func(name string) bool { return c.final[name] != nil })
	if slices.Sort(gone); len(gone) > 0 {
		c.notices = append(c.notices, "a type has changed, so these variables are gone: "+strings.Join(gone, ", "))
	}
	for _, it := range c.declarations {
		if reason := aside[it]; reason != "" && c.setAside[it] == "" {
			c.notices = append(c.notices, it.names[0]+" is set aside until it compiles again: "+reason)
		}
	}
	c.setAside = aside
}

// ownFaults returns the errors of the cell itself, in order.
func (c *checked) ownFaults() (faults []types.Error) {
	for it, some := range c.faults {
		if it == nil || it.run == c.run && it.kind != probe {
			faults = append(faults, some...)
		}
	}
	line := func(fault types.Error) int { return c.files.Position(fault.Pos).Line }
	slices.SortStableFunc(faults, func(a, b types.Error) int {
		return cmp.Or(cmp.Compare(line(a), line(b)), cmp.Compare(a.Pos, b.Pos))
	})
	return faults
}

// compile checks a cell. As in Go, x, y := ... assigns to an x that exists; but if that fails, x is declared anew.
func (d *draft) compile() (*checked, []types.Error) {
	second := *d
	second.state, second.notices = d.clone(), slices.Clone(d.notices)
	c := d.settle(true)
	faults := c.ownFaults()
	if len(faults) == 0 || !c.reusesAny {
		return c, faults
	}
	if other := second.settle(false); len(other.ownFaults()) < len(faults) {
		return other, other.ownFaults()
	}
	return c, faults
}
