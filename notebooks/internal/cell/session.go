// Package cell runs the cells of a notebook on yaegi, and makes up for what that lacks.
package cell

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"io"
	"os"
	"path"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/traefik/yaegi/interp"
	"github.com/traefik/yaegi/stdlib"

	"github.com/qmdgraph/qmdgraph/notebooks/internal/symbols"
)

// helpers is the package of the functions that edited cells call.
const helpers = "cell_"

// Session holds what cells have declared. It runs one at a time.
type Session struct {
	interpreter *interp.Interpreter
	packages    interp.Exports
	// imported has the path of each package name.
	imported map[string]string
	declared map[string]bool
	types    typeNames
	publish  func(kind string, data map[string]string)
	current  atomic.Pointer[attempt]
}

type attempt struct {
	context.Context
	cancel context.CancelFunc
}

// background stands in for context.Background in cells. It is done while the running cell is
// interrupted, so that any solve stops; unlike other contexts, it then serves again.
type background struct{ *Session }

func (background) Deadline() (time.Time, bool) { return time.Time{}, false }
func (background) Value(any) any               { return nil }
func (b background) Done() <-chan struct{}     { return b.current.Load().Done() }
func (b background) Err() error                { return b.current.Load().Err() }

// NewSession returns a session that gives its rich output to publish, as "execute_result" or "display_data".
func NewSession(publish func(kind string, data map[string]string)) (*Session, error) {
	s := &Session{packages: interp.Exports{}, imported: map[string]string{}, declared: map[string]bool{"display": true}, publish: publish}
	s.Resume()
	// The interpreter's own notes on panics repeat the errors.
	s.interpreter = interp.New(interp.Options{Stdin: strings.NewReader(""), Stderr: io.Discard, Env: os.Environ(), SourcecodeFilesystem: noSources{}})
	own, interruptible := builtins(), reflect.ValueOf(func() context.Context { return background{s} })
	own["Result"], own["Display"], own["Report"] = reflect.ValueOf(s.result), reflect.ValueOf(s.display), reflect.ValueOf(report)
	for _, exports := range [...]interp.Exports{stdlib.Symbols, symbols.All()} {
		if err := s.interpreter.Use(exports); err != nil {
			return nil, err
		}
		for name, members := range exports {
			s.packages[path.Dir(name)] = members
		}
	}
	err := s.interpreter.Use(interp.Exports{
		helpers + "/" + helpers: own, "context/context": {"Background": interruptible, "TODO": interruptible},
		"os/os": {"Stdout": reflect.ValueOf(&os.Stdout).Elem(), "Stderr": reflect.ValueOf(&os.Stderr).Elem()}, "log/log": logging(),
	})
	for _, source := range [...]string{`import "` + helpers + `"`, "var display = " + helpers + ".Display"} {
		if err == nil {
			_, err = s.interpreter.Eval(source)
		}
	}
	return s, err
}

// Resume readies the session for a cell, after any interruption.
func (s *Session) Resume() {
	if last := s.current.Load(); last == nil || last.Err() != nil {
		ctx, cancel := context.WithCancel(context.Background())
		s.current.Store(&attempt{ctx, cancel})
	}
}

// Interrupt stops the running cell, and any kernel that it has called.
func (s *Session) Interrupt() { s.current.Load().cancel() }

// Run runs a cell, and publishes the value of an expression that ends it.
func (s *Session) Run(code string) error {
	pieces, _, err := split(code)
	for k := 0; k < len(pieces) && err == nil; k++ {
		switch node := pieces[k].node.(type) {
		case *ast.FuncDecl:
			count := declarations(pieces[k:])
			err, k = s.declare(pieces[k:k+count]), k+count-1
		case *ast.GenDecl:
			if count := declarations(pieces[k:]); count > 0 {
				err, k = s.declare(pieces[k:k+count]), k+count-1
			} else if node.Tok == token.IMPORT {
				err = s.importAll(node, pieces[k].line)
			} else {
				err = s.evaluate(pieces[k:k+1], "", "")
			}
		default:
			err = s.statement(pieces[k], k == len(pieces)-1 && !strings.HasSuffix(strings.TrimSpace(code), ";"))
		}
	}
	if s.current.Load().Err() != nil {
		time.Sleep(200 * time.Millisecond) // for a kernel to notice
		return errors.New("interrupted")
	}
	return err
}

// declarations counts the functions and types that begin some pieces. They may refer to each other.
func declarations(pieces []*piece) (count int) {
	for _, p := range pieces {
		_, isFunction := p.node.(*ast.FuncDecl)
		if general, is := p.node.(*ast.GenDecl); !isFunction && (!is || general.Tok != token.TYPE) {
			break
		}
		count++
	}
	return count
}

func (s *Session) declare(pieces []*piece) error {
	if err := s.types.note(pieces); err != nil {
		return err
	}
	hasMain := false
	for k, p := range pieces {
		// The interpreter would run main again after every later piece.
		if function, is := p.node.(*ast.FuncDecl); is && function.Recv == nil && function.Name.Name == "main" {
			pieces[k], _ = parse(strings.Replace(p.text, "main", "main_", 1), p.line)
			hasMain = true
		}
	}
	if err := s.evaluate(pieces, "", ""); err != nil || !hasMain {
		return err
	}
	return s.Run("main_();")
}

func (s *Session) importAll(imports *ast.GenDecl, line int) error {
	for _, spec := range imports.Specs {
		spec := spec.(*ast.ImportSpec)
		from, _ := strconv.Unquote(spec.Path.Value)
		name := path.Base(strings.TrimSuffix(from, "/v2"))
		if spec.Name != nil {
			name = spec.Name.Name
		}
		switch known := s.imported[name]; {
		case known == from || name == "_" || name == "." && s.imported[name+from] != "":
			continue
		case s.packages[from] == nil:
			return fmt.Errorf("line %d: the package %s is not compiled into this kernel, which has the standard library, qmdgraph, qframe and gonum's mat", line, from)
		case known != "":
			return fmt.Errorf("line %d: %s is already the package %s; import this one under another name", line, name, known)
		}
		if _, err := s.interpreter.Eval(fmt.Sprintf("import %s %q", name, from)); err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
		if name == "." {
			name += from
		}
		s.imported[name] = from
	}
	return nil
}

var printing = regexp.MustCompile(`^((fmt|log)\.(Fp|P)rint|print|display\(|panic\(|clear\(|delete\(|close\()`)

func (s *Session) statement(p *piece, shows bool) error {
	if _, isExpression := p.node.(*ast.ExprStmt); isExpression && shows && !printing.MatchString(p.text) {
		// A call with no result does not compile as an argument.
		if err := s.evaluate([]*piece{p}, helpers+".Result(", ")"); !errors.Is(err, errUncompiled) {
			return err
		}
	}
	switch p.node.(type) {
	case *ast.ForStmt, *ast.RangeStmt, *ast.IfStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt, *ast.BlockStmt, *ast.LabeledStmt:
		// Outside a function, the interpreter loses some of the variables of a block.
		return s.evaluate([]*piece{p}, "(func() {", "})()")
	}
	return s.evaluate([]*piece{p}, "", "")
}

// errUncompiled marks an error that came before anything ran, and adds no words to it.
var errUncompiled = errors.New("")

var located = regexp.MustCompile(`(?s)^(?:\S*?:)?(\d+):(\d+): (.*)`)

// evaluate compiles some pieces together, between two texts, and runs them.
func (s *Session) evaluate(pieces []*piece, before, after string) error {
	const mostTries = 400
	edits, pieces := make([][]edit, len(pieces)), slices.Clone(pieces)
	for k, p := range pieces {
		s.noteNames(p)
		pieces[k] = s.types.renamed(p)
		edits[k] = pieces[k].edits(s.declared)
	}
	for try := 0; ; try++ {
		source, owners, origins := "\n"+before, make([]int, len(before)+1), make([]int, len(before)+1)
		for k, p := range pieces {
			text, from := p.spelled(edits[k])
			source, origins = source+text+after+"\n", append(append(origins, from...), make([]int, len(after)+1)...)
			for len(owners) < len(source) {
				owners = append(owners, k)
			}
		}
		program, err := s.compile(source)
		if err == nil {
			return s.execute(program, pieces[0].line)
		}
		at, message := locate(source, err)
		p := pieces[owners[at]]
		if strings.HasSuffix(message, "as type time.Duration") && !strings.Contains(p.text, "time.") {
			message = "the arguments of min or max are not of one basic type"
		}
		if try == mostTries || strings.HasPrefix(message, "undefined") || !respell(edits[owners[at]], origins[at]) {
			return fmt.Errorf("line %d: %s%w", p.line+strings.Count(p.text[:origins[at]], "\n"), message, errUncompiled)
		}
	}
}

func (s *Session) noteNames(p *piece) {
	switch node := p.node.(type) {
	case *ast.FuncDecl:
		s.declared[node.Name.Name] = s.declared[node.Name.Name] || node.Recv == nil
	case *ast.AssignStmt:
		for _, target := range node.Lhs {
			if name, is := target.(*ast.Ident); is && node.Tok == token.DEFINE {
				s.declared[name.Name] = true
			}
		}
	case *ast.GenDecl:
		for _, spec := range node.Specs {
			switch spec := spec.(type) {
			case *ast.ValueSpec:
				for _, name := range spec.Names {
					s.declared[name.Name] = true
				}
			case *ast.TypeSpec:
				s.declared[spec.Name.Name] = true
			}
		}
	}
}

// locate returns the byte of the source that an error is at, and the rest of its text.
func locate(source string, err error) (at int, message string) {
	match := located.FindStringSubmatch(err.Error())
	if match == nil {
		return 0, err.Error()
	}
	line, _ := strconv.Atoi(match[1])
	column, _ := strconv.Atoi(match[2])
	for ; line > 1; line-- {
		at += strings.IndexByte(source[at:], '\n') + 1
	}
	return min(at+max(column-1, 0), len(source)-1), match[3]
}

func (s *Session) compile(source string) (program *interp.Program, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the interpreter cannot compile this (%v); docs/notebooks.md lists what it lacks", cause)
			if found := located.FindString(fmt.Sprint(cause)); found != "" {
				err = fmt.Errorf("%s; docs/notebooks.md lists what the interpreter lacks", found)
			}
		}
	}()
	return s.interpreter.Compile(source)
}

func (s *Session) execute(program *interp.Program, line int) error {
	_, err := s.interpreter.ExecuteWithContext(s.current.Load(), program)
	if panicked, is := errors.AsType[interp.Panic](err); is {
		if returned, is := panicked.Value.(returnedError); is {
			return returned
		}
		return fmt.Errorf("panic, in what begins on line %d: %v", line, panicked.Value)
	}
	return err
}
