package molecule

// Element is an atomic number, from 1 to [LastElement].
type Element uint8

// LastElement is oganesson.
const LastElement = Element(len(elements) - 1)

// bySymbol is by the two letters of a symbol, from 1; 0 stands for no letter.
var bySymbol = func() (table [27][27]Element) {
	for e := Element(1); e <= LastElement; e++ {
		first, second, _ := letters(elements[e].symbol)
		table[first][second] = e
	}
	table['d'-'a'+1][0], table['t'-'a'+1][0] = 1, 1
	return table
}()

func letters(symbol string) (first, second byte, ok bool) {
	if len(symbol) < 1 || len(symbol) > 2 {
		return 0, 0, false
	}
	first, second = symbol[0]|0x20-'a', symbol[len(symbol)-1]|0x20-'a'
	return first + 1, (second + 1) * byte(len(symbol)-1), first < 26 && second < 26
}

// ParseElement returns the element with a symbol, in any letter case, and
// whether there is one. D and T are hydrogen.
func ParseElement(symbol string) (Element, bool) {
	first, second, ok := letters(symbol)
	if !ok {
		return 0, false
	}
	return bySymbol[first][second], bySymbol[first][second] != 0
}

func (e Element) known() Element {
	if e > LastElement {
		return 0
	}
	return e
}

// String returns the symbol, or "?" for a number that no element has.
func (e Element) String() string { return elements[e.known()].symbol }

// Mass returns the standard atomic weight, in daltons.
func (e Element) Mass() float64 { return elements[e.known()].mass }

// Radius returns the covalent radius, in ångströms.
func (e Element) Radius() float64 { return elements[e.known()].radius }

// IsMetal is false of the nonmetals, the noble gases, and the metalloids B, Si, Ge, As and Te.
func (e Element) IsMetal() bool {
	switch e.known() {
	case 0, 1, 2, 5, 6, 7, 8, 9, 10, 14, 15, 16, 17, 18, 32, 33, 34, 35, 36, 52, 53, 54, 86:
		return false
	}
	return true
}

// isSBlockMetal is true of the alkali and alkaline-earth metals.
func (e Element) isSBlockMetal() bool {
	switch e {
	case 3, 4, 11, 12, 19, 20, 37, 38, 55, 56, 87, 88:
		return true
	}
	return false
}
