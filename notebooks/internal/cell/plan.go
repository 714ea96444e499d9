package cell

import (
	"context"
	"errors"
	"fmt"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/qmdgraph/qmdgraph/notebooks/internal/live"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/toolchain"
)

// Plan is a cell that has been compiled. Nothing of it counts until the session accepts it.
type Plan struct {
	// Order is for the worker. It has no plugin if the cell only declares what nothing uses yet.
	Order live.Order
	// Notices tell what the cell costs the notebook, and where it is unlike a program.
	Notices []string

	cell   *checked
	edited []*item
}

// Prepare compiles a cell, which Jupyter shows under a number.
func (s *Session) Prepare(ctx context.Context, code string, number int) (*Plan, error) {
	d, err := s.newDraft(ctx, code)
	s.runs = append(s.runs, source{number, code})
	if err != nil {
		return nil, err
	}
	c, faults := d.compile()
	if len(faults) > 0 {
		return nil, c.explain(faults)
	}
	c.noteHiding()
	found := c.findChanges()
	plan := &Plan{Order: found.order, cell: c, edited: found.edited}
	if found.any || len(c.steps) > 0 || len(c.imported) > 0 {
		source := c.emit(found)
		imports := slices.AppendSeq(c.imported, maps.Values(s.aliasesIn(source)))
		plan.Order.Plugin, err = s.workspace.Plugin(ctx, fmt.Sprint("cell", c.run), source, imports, isStorage)
		if err != nil {
			return nil, errors.New(s.Located(err.Error()))
		}
	}
	plan.Notices = c.notices
	return plan, nil
}

// noteHiding tells of a new variable that has the name of an earlier constant or function, which others go on using.
func (c *checked) noteHiding() {
	for _, name := range slices.Sorted(maps.Keys(c.final)) {
		hidden := c.byName[name]
		if c.variables[name] != nil || hidden == nil || hidden.kind == binding || hidden.run == c.run {
			continue
		}
		for _, it := range c.items {
			if it != hidden && it.kind <= method && slices.Contains(c.needed(it), hidden) {
				const notice = "the variable %s hides an earlier %[1]s, which %s still uses; " +
					"var %[1]s = ... would replace it"
				c.notices = append(c.notices, fmt.Sprintf(notice, name, it.names[0]))
				break
			}
		}
	}
}

// Accept makes as much of a cell part of the notebook as has run. It returns notices of what is out of date.
func (s *Session) Accept(plan *Plan, outcome *live.Outcome) (notices []string) {
	c := plan.cell
	s.state = c.state
	for _, step := range outcome.Steps {
		maps.Copy(s.variables, c.binds[step])
		for _, name := range c.reuse[step] {
			s.reused[reuseKey(namesOf(declared(c.statements[step])), name)] = true
		}
	}
	for _, held := range outcome.Held {
		assigned := func(step int) bool { return c.binds[step][held.Variable] != nil }
		if what := s.outdated(plan, held); what != "" && !slices.ContainsFunc(outcome.Steps, assigned) {
			notices = append(notices, held.Variable+" still holds "+what+"; run the cell that made it again")
		}
	}
	slices.Sort(notices)
	return slices.Compact(notices)
}

// outdated describes what a variable holds, if that has not followed an edit.
func (s *Session) outdated(plan *Plan, held live.Held) string {
	if held.Type != "" {
		return "a value of the earlier " + strings.ReplaceAll(held.Type, "main.", "")
	}
	var here []closure
	anyCapturesInterface := false
	for _, closure := range s.closures {
		anyCapturesInterface = anyCapturesInterface || closure.capturesInterface
		if closure.place.Run == held.Run && closure.place.Line == held.Line {
			here = append(here, closure)
		}
	}
	if slices.ContainsFunc(here, func(c closure) bool { return c.outdated }) {
		return "a function from " + s.place(held.Run, held.Line, 0) + ", with the code from before an edit"
	}
	hides := func(c closure) bool { return c.capturesInterface || c.capturesFunction && anyCapturesInterface }
	if len(plan.Order.Renewed) > 0 && slices.ContainsFunc(here, hides) {
		return "a closure, and any " + strings.Join(plan.Order.Renewed, " or ") +
			" that this has captured in an interface is of the earlier type"
	}
	plain := strings.NewReplacer("(*", "", ")", "", "-fm", "", "[...]", "")
	function := plain.Replace(toolchain.Unmarked(held.Function))
	owner, _, _ := strings.Cut(function, ".")
	for _, it := range plan.edited {
		if it.names[0] == function || it.names[0] == owner && strings.HasSuffix(held.Function, "-fm") {
			return "the earlier " + function
		}
	}
	return ""
}

// place names a line for one who has just run a cell.
func (s *Session) place(run, line, present int) string {
	if run == present {
		return fmt.Sprint("line ", line)
	}
	return fmt.Sprintf("cell [%d], line %d", s.runs[run].number, line)
}

// quote returns a line of a cell, set off below a message.
func (s *Session) quote(run, line int) string {
	if lines := strings.Split(s.runs[run].code, "\n"); line >= 1 && line <= len(lines) {
		return "\n    " + strings.TrimSpace(lines[line-1])
	}
	return ""
}

func (s *Session) faultPlace(fault types.Error) (run, line int) {
	position := s.files.Position(fault.Pos)
	run, _ = strconv.Atoi(strings.TrimPrefix(position.Filename, live.CellFolder))
	return min(run, len(s.runs)-1), position.Line
}

func (s *Session) describeFault(fault types.Error, present int) string {
	run, line := s.faultPlace(fault)
	return s.place(run, line, present) + ": " + s.Located(fault.Msg)
}

// explain lists a cell's errors. Where one is for want of something that an edit has cost, it says so.
func (c *checked) explain(faults []types.Error) error {
	const most = 10
	var lines []string
	for _, fault := range faults[:min(len(faults), most)] {
		text := c.describeFault(fault, c.run) + c.quote(c.faultPlace(fault))
		mentions := func(name string) bool {
			name = name[strings.IndexByte(name, '.')+1:]
			return fault.Msg == "undefined: "+name || strings.Contains(fault.Msg, "method "+name)
		}
		for it, reason := range c.setAside {
			if slices.ContainsFunc(it.names, mentions) {
				text += "\n" + it.names[0] + " no longer compiles: " + reason
			}
		}
		if slices.ContainsFunc(c.gone, mentions) {
			text += "\nthis cell changes the type of that variable, which would be gone"
		}
		lines = append(lines, text)
	}
	return errors.New(strings.Join(slices.Compact(lines), "\n"))
}

var cellFile = regexp.MustCompile(live.CellFolder + `(\d+):(\d+)(:\d+)?`)

// Located rewrites a message of the compiler or the runtime in the notebook's own names and lines.
func (s *Session) Located(message string) string {
	return cellFile.ReplaceAllStringFunc(toolchain.Unmarked(message), func(found string) string {
		match := cellFile.FindStringSubmatch(found)
		run, _ := strconv.Atoi(match[1])
		line, _ := strconv.Atoi(match[2])
		return s.place(min(run, len(s.runs)-1), line, len(s.runs)-1)
	})
}

// Traceback describes a failure, with the lines of cells that led to it.
func (s *Session) Traceback(outcome *live.Outcome) string {
	text := toolchain.Unmarked(outcome.Failure)
	for _, at := range slices.Compact(outcome.Stack) {
		if at.Run == 0 || at.Run >= len(s.runs) {
			continue
		}
		text += "\n" + s.place(at.Run, at.Line, len(s.runs)-1)
		if !strings.Contains(at.Function, "run"+mark) && !strings.HasPrefix(at.Function, "closure"+mark) {
			text += ", in " + toolchain.Unmarked(at.Function)
		}
		text += ":" + s.quote(at.Run, at.Line)
	}
	return text
}
