package cell

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"strings"
)

// piece is one import, declaration or statement of a cell, with its syntax.
type piece struct {
	text string
	line int
	node ast.Node
	// start is the position of the text's first byte in node.
	start token.Pos
}

func (p *piece) offset(at token.Pos) int { return int(at - p.start) }

func (p *piece) of(n ast.Node) string { return p.text[p.offset(n.Pos()):p.offset(n.End())] }

// parse takes a text as one declaration or, failing that, one statement.
func parse(text string, line int) (*piece, error) {
	const asDeclaration, asStatement = "package p;", "package p;func _(){"
	file, declarationErr := parser.ParseFile(token.NewFileSet(), "", asDeclaration+text, 0)
	if declarationErr == nil && len(file.Decls) == 1 {
		return &piece{text, line, file.Decls[0], token.Pos(len(asDeclaration) + 1)}, nil
	}
	file, err := parser.ParseFile(token.NewFileSet(), "", asStatement+text+"\n}", 0)
	if err == nil && len(file.Decls) == 1 && len(file.Decls[0].(*ast.FuncDecl).Body.List) > 0 {
		return &piece{text, line, file.Decls[0].(*ast.FuncDecl).Body.List[0], token.Pos(len(asStatement) + 1)}, nil
	}
	if strings.HasPrefix(text, "func ") || strings.HasPrefix(text, "import") || err == nil {
		err = declarationErr
	}
	if list, is := errors.AsType[scanner.ErrorList](err); is {
		return nil, fmt.Errorf("line %d: %s", line+min(list[0].Pos.Line-1, strings.Count(strings.TrimSpace(text), "\n")), list[0].Msg)
	}
	return nil, fmt.Errorf("line %d: this is not Go", line)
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
		depth += map[token.Token]int{token.LPAREN: 1, token.LBRACE: 1, token.LBRACK: 1, token.RPAREN: -1, token.RBRACE: -1, token.RBRACK: -1}[kind]
		if begin != token.NoPos && (kind == token.EOF || kind == token.SEMICOLON && depth <= 0) {
			switch p, err := parse(code[file.Offset(begin):file.Offset(at)], file.Line(begin)); {
			case first == token.PACKAGE:
				begin = token.NoPos
			case err == nil:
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
