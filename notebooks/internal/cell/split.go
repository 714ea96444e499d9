package cell

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"slices"
	"strings"
)

// piece is one import, declaration or statement of a cell, with its syntax.
type piece struct {
	text string
	line int
	// doc is the comment on the lines above.
	doc  string
	node ast.Node
	// start is the position of the text's first byte in node.
	start token.Pos
}

func (p *piece) offset(at token.Pos) int { return int(at - p.start) }

// part returns the text of a node, after a keyword, as a piece of its own.
func (p *piece) part(keyword string, n ast.Node) (*piece, error) {
	before := p.text[:p.offset(n.Pos())]
	part, err := parse(keyword+" "+p.text[len(before):p.offset(n.End())], p.line+strings.Count(before, "\n"))
	if err == nil {
		part.doc = cmp.Or(commentAbove(before), p.doc)
	}
	return part, err
}

// commentAbove returns the lines of comment that end a text.
func commentAbove(before string) (doc string) {
	lines := strings.Split(before, "\n")
	for _, line := range slices.Backward(lines[:len(lines)-1]) {
		text, isComment := strings.CutPrefix(strings.TrimSpace(line), "//")
		if !isComment {
			break
		}
		doc = strings.TrimPrefix(text, " ") + "\n" + doc
	}
	return doc
}

// words returns the tokens of a text, without its comments.
func words(text string) (all []string) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(text)), []byte(text), nil, 0)
	for {
		switch _, kind, literal := s.Scan(); kind {
		case token.EOF:
			return all
		case token.SEMICOLON:
			all = append(all, ";")
		default:
			all = append(all, cmp.Or(literal, kind.String()))
		}
	}
}

// calls says whether some tokens call a name, or convert to it.
func calls(words []string, name string) bool {
	for k := 0; k+1 < len(words); k++ {
		if words[k] == name && words[k+1] == "(" && (k == 0 || words[k-1] != ".") {
			return true
		}
	}
	return false
}

// parse takes a text as one declaration or, failing that, one statement.
func parse(text string, line int) (*piece, error) {
	const asDeclaration, asStatement = "package p;", "package p;func _(){"
	file, declarationErr := parser.ParseFile(token.NewFileSet(), "", asDeclaration+text, 0)
	if declarationErr == nil && len(file.Decls) == 1 {
		return &piece{text: text, line: line, node: file.Decls[0], start: token.Pos(len(asDeclaration) + 1)}, nil
	}
	file, err := parser.ParseFile(token.NewFileSet(), "", asStatement+text+"\n}", 0)
	if err == nil && len(file.Decls) == 1 && len(file.Decls[0].(*ast.FuncDecl).Body.List) > 0 {
		statement := file.Decls[0].(*ast.FuncDecl).Body.List[0]
		return &piece{text: text, line: line, node: statement, start: token.Pos(len(asStatement) + 1)}, nil
	}
	if strings.HasPrefix(text, "func ") || strings.HasPrefix(text, "import") || err == nil {
		err = declarationErr
	}
	if list, is := errors.AsType[scanner.ErrorList](err); is {
		within := min(list[0].Pos.Line-1, strings.Count(strings.TrimSpace(text), "\n"))
		return nil, fmt.Errorf("line %d: %s", line+within, list[0].Msg)
	}
	return nil, fmt.Errorf("line %d: this is not Go", line)
}

var nesting = map[token.Token]int{
	token.LPAREN: 1, token.LBRACE: 1, token.LBRACK: 1, token.RPAREN: -1, token.RBRACE: -1, token.RBRACK: -1,
}

// split cuts a cell into its pieces, and says whether an error is only that it ends too soon.
func split(code string) (pieces []*piece, unfinished bool, err error) {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(code))
	s.Init(file, []byte(code), func(_ token.Position, message string) {
		unfinished = unfinished || strings.HasPrefix(message, "raw string") || strings.HasPrefix(message, "comment not")
	}, 0)
	begin, depth, first, last := token.NoPos, 0, token.EOF, token.SEMICOLON
	for {
		at, kind, literal := s.Scan()
		if begin == token.NoPos && kind != token.SEMICOLON && kind != token.EOF {
			begin, first = at, kind
		}
		depth += nesting[kind]
		if begin != token.NoPos && (kind == token.EOF || kind == token.SEMICOLON && depth <= 0) {
			switch p, err := parse(code[file.Offset(begin):file.Offset(at)], file.Line(begin)); {
			case first == token.PACKAGE:
				begin = token.NoPos
			case err == nil:
				// A comment may stand between the last token and the end of the line.
				p.text = p.text[:min(p.offset(p.node.End()), len(p.text))]
				p.doc = commentAbove(code[:file.Offset(begin)])
				pieces, begin = append(pieces, p), token.NoPos
			case literal != ";": // which may be within the header of a for, an if or a switch
				return nil, kind == token.EOF && (depth > 0 || last != token.SEMICOLON) || unfinished, err
			}
		}
		if last = kind; kind == token.EOF {
			return pieces, false, nil
		}
	}
}

// Completeness says whether a console should run some code, or wait for more: complete, incomplete or invalid.
func Completeness(code string) string {
	switch _, unfinished, err := split(code); {
	case unfinished:
		return "incomplete"
	case err != nil:
		return "invalid"
	}
	return "complete"
}
