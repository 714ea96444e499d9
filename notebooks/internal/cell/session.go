// Package cell turns each cell of a notebook into a Go program, which carries on from the cells before it.
//
// A session keeps the notebook's declarations as text: its functions, methods, types and constants. For each cell:
//
//  1. split.go and draft.go cut the cell into imports, declarations, which replace those of the same name, and
//     statements, which are its steps.
//  2. check.go has go/types check all the declarations, and the steps as the body of one function. Each variable that
//     a step declares is given a storage (variables.go): a package-level variable, which all plugins share.
//  3. emit.go writes the steps and the declarations that they reach as one file. So a cell has its own copy of each
//     function that it calls, which is up to date and can be inlined. rewrite.go and steps.go make the few changes that
//     the text needs, such as the checks for an interrupt.
//
// Two things outlive the code that made them: values in interfaces, and closures. A type's name carries a fingerprint
// of all that its methods reach (fingerprint.go), so an edit gives a new type, to which the worker moves the old
// values. A closure is compiled again by itself, and its old code jumps to that (closures.go).
//
// The work for a cell grows with the text of the notebook, by some milliseconds a hundred cells.
package cell

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strconv"

	"github.com/qmdgraph/qmdgraph/notebooks/internal/live"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/toolchain"
)

const (
	mark     = toolchain.Mark
	livePath = toolchain.Module + "/notebooks/internal/live"
)

type kind int

const (
	function kind = iota
	method
	typeDeclaration
	constants
	// A storage holds the value of a variable, and a binding lets functions see it under its name.
	storage
	binding
	// A probe is a variable that is never compiled. It spells a type that may be in an interface, to keep track of it.
	probe
	// hoisted is a closure as a function of its own.
	hoisted
	// body is the function of a cell's steps.
	body
)

// item is a package-level declaration. It does not change, but for what is noted.
type item struct {
	kind kind
	// names has what it declares; a method is "Type.Method".
	names     []string
	text, doc string
	run, line int
	// imports has the path of each package name, as they were when it was written. A dot import is "." and its path.
	imports map[string]string
	// layout is that of the type of a storage, a probe or a hoisted closure, when it was made.
	layout string

	// These are filled in when it is first checked.
	file   *ast.File
	start  token.Pos
	words  []string
	digest string
	// binding is that of a storage, once there is one.
	binding *item
}

// state is what the cells so far have left. A cell works on a copy, which is dropped if it does not compile.
type state struct {
	imports      map[string]string
	declarations []*item
	// storages has them by their own names, and variables by the names that cells use.
	storages, variables map[string]*item
	probes              map[string]*item
	closures            map[string]closure
	// fingerprints has those of the functions, types and probes as of the last cell.
	fingerprints map[string]string
	// reused has the variables that a := has assigned and not declared, so that it does the same when it is run again.
	reused map[string]bool
	// setAside has the reason for each declaration that no longer compiles.
	setAside map[*item]string
}

func (s state) clone() state {
	return state{
		maps.Clone(s.imports), slices.Clone(s.declarations), maps.Clone(s.storages), maps.Clone(s.variables),
		maps.Clone(s.probes), maps.Clone(s.closures), maps.Clone(s.fingerprints), maps.Clone(s.reused),
		maps.Clone(s.setAside),
	}
}

// Session is one notebook. It serves one call at a time.
type Session struct {
	state
	workspace *toolchain.Workspace
	files     *token.FileSet
	importer  types.Importer
	// runs has each cell that has been run. Its index names its code.
	runs []source
	// aliased has the path of each package that generated code has a name for.
	aliased []string
	// localTypes counts the types that functions declare, and firstLocalType has where each function's begin.
	localTypes     int
	firstLocalType map[string]int
	// aliasedStorages has those that a function, a closure or a pointer may reach.
	aliasedStorages map[*item]bool
	importable      func() []string
}

type source struct {
	// number is the one that Jupyter shows beside the cell.
	number int
	code   string
}

// NewSession returns an empty notebook. For completion, importable lists the packages.
func NewSession(workspace *toolchain.Workspace, importable func() []string) *Session {
	s := &Session{workspace: workspace, files: token.NewFileSet(), runs: []source{{}}, importable: importable}
	s.importer = importer.ForCompiler(s.files, "gc", workspace.Export)
	s.firstLocalType, s.aliasedStorages = map[string]int{}, map[*item]bool{}
	display := &item{
		kind: function, names: []string{"display"}, imports: map[string]string{s.alias(livePath): livePath},
		text: "func display(values ...any) { " + s.alias(livePath) + ".Display(values...) }",
		doc:  "display shows each value, as the expression at the end of a cell is shown.\n",
	}
	s.state = state{
		map[string]string{}, []*item{display}, map[string]*item{}, map[string]*item{}, map[string]*item{},
		map[string]closure{}, map[string]string{}, map[string]bool{}, map[*item]string{},
	}
	return s
}

// LoseVariables forgets all that was in the worker. Imports and declarations are text, and stay.
func (s *Session) LoseVariables() {
	clear(s.storages)
	clear(s.variables)
	clear(s.probes)
	clear(s.closures)
	clear(s.fingerprints)
}

// alias returns the name of a package in generated code.
func (s *Session) alias(path string) string {
	if !slices.Contains(s.aliased, path) {
		s.aliased = append(s.aliased, path)
	}
	p, _ := s.workspace.Package(path)
	return fmt.Sprint(p.Name, mark, "p", slices.Index(s.aliased, path))
}

var aliasPattern = regexp.MustCompile(`[\pL\d_]*` + mark + `p(\d+)`)

// aliasesIn returns the imports that some generated code needs.
func (s *Session) aliasesIn(text string) map[string]string {
	imports := map[string]string{}
	for _, match := range aliasPattern.FindAllStringSubmatch(text, -1) {
		index, _ := strconv.Atoi(match[1])
		imports[match[0]] = s.aliased[index]
	}
	return imports
}

func importLines(imports map[string]string) (lines string) {
	for _, name := range slices.Sorted(maps.Keys(imports)) {
		path := imports[name]
		if name[0] == '.' {
			name = "."
		}
		lines += fmt.Sprintf("import %s %q\n", name, path)
	}
	return lines
}

// lineDirective makes the compiler and go/types count what follows as a line of a cell.
func lineDirective(run, line int) string {
	return fmt.Sprintf("/*line %s%d:%d*/", live.CellFolder, run, max(line, 1))
}

// parse makes an item a file of its own, so that it has its own imports.
func (s *Session) parse(it *item) error {
	if it.file != nil {
		return nil
	}
	it.words = words(it.text)
	imports := maps.Clone(it.imports)
	maps.DeleteFunc(imports, func(name, _ string) bool { return name[0] != '.' && !slices.Contains(it.words, name) })
	header := "package main\n" + importLines(imports) + lineDirective(it.run, it.line)
	file, err := parser.ParseFile(s.files, "", header+it.text, parser.SkipObjectResolution)
	if err != nil {
		return err
	}
	it.file, it.start, it.imports = file, file.FileStart+token.Pos(len(header)), imports
	return nil
}

// declaration returns the syntax of a parsed item.
func (it *item) declaration() ast.Decl { return it.file.Decls[len(it.file.Decls)-1] }
