package xyz

import "strings"

// pair is a key of a title, and its value without the quotes.
type pair struct {
	key, value string
	// enclosed says that the value was in quotes or brackets, as an array must be.
	enclosed bool
}

type pairs []pair

// parsePairs reads a title by the grammar of extended XYZ (github.com/libAtoms/extxyz): key=value, with any blanks
// about the sign; a key or a value is a bare word or a quoted string, and a value may be an array in braces or
// brackets. Free text may stand between pairs, and "key: value" is a pair too, as LAMMPS and DFTB+ write it.
func parsePairs(title string) (found pairs) {
	const mostPairs = 10_000
	for rest := skipBlanks(title); rest != "" && len(found) < mostPairs; rest = skipBlanks(rest) {
		var key string
		key, rest, _ = token(rest, `"`, ":")
		if rest = strings.TrimLeft(rest, " \t"); rest == "" || rest[0] != '=' && rest[0] != ':' {
			continue
		}
		rest = strings.TrimLeft(rest[1:], " \t")
		value, after, enclosed := token(rest, `"'{[`, "")
		if strings.HasPrefix(strings.TrimLeft(after, " \t"), "=") {
			continue // that is the next key, as in "hydroxide: charge=-1"
		}
		found, rest = append(found, pair{strings.TrimLeft(key, ".-#(["), value, enclosed}), after
	}
	return found
}

func skipBlanks(text string) string { return strings.TrimLeft(text, " \t,;") }

// token takes a bare word, which may also end at one of some signs, or a text that begins with one of the openers.
func token(text, openers, signs string) (word, rest string, enclosed bool) {
	if text != "" && strings.Contains(openers, text[:1]) {
		if end := closing(text); end > 0 {
			return text[1:end], text[end+1:], true
		}
		return text[1:], "", true // what it holds is then found to be wrong, if it is used
	}
	end := strings.IndexAny(text, " \t,;="+signs)
	if end < 0 {
		end = len(text)
	}
	return text[:end], text[end:], false
}

// closing returns the place of the quote or bracket that matches the first character of a text, or -1.
func closing(text string) int {
	depth, quote := 0, byte(0)
	for at := 0; at < len(text); at++ {
		switch c := text[at]; {
		case c == '\\':
			at++
			continue
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"' || c == '\'' && at == 0:
			quote = c
		case c == '[' || c == '{':
			depth++
		case c == ']' || c == '}':
			depth--
		}
		if depth == 0 && quote == 0 {
			return at
		}
	}
	return -1
}

// find returns the pair with a key. Keys differ by their case, so one in another case only stands in for it.
func (all pairs) find(key string) (found pair, given bool) {
	for _, p := range all {
		if p.key == key {
			return p, true
		}
		if !given && strings.EqualFold(p.key, key) {
			found, given = p, true
		}
	}
	return found, given
}

func (all pairs) value(key string) string {
	p, _ := all.find(key)
	return strings.TrimRight(p.value, ")]")
}
