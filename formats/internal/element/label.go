package element

import (
	"fmt"
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// longestName is the most letters that a force field's name begins with.
const longestName = 4

var (
	// forceFields has the symbols that are also common names of C, H, N, O, P and S atoms, such as Cα and Hγ.
	forceFields = strings.Fields("CA CD CE CF CM CN CO CR CS CU HE HF HG HO HS NA NB ND NE NH NI NO NP OG OS " +
		"PA PB PD PO SG SM")
	// likelyIons has those of them that simulations also use for the element.
	likelyIons = strings.Fields("CA CD CO CR CS CU HE NA NE NI")
	// onCarbon has names of hydrogens on carbon.
	onCarbon = strings.Fields("HA HB HC")
	// otherNames has the names of S and P atoms that are no symbols. Other such words may be of Si, Pt and so on.
	otherNames = strings.Fields("SD SH SO SS SX SY PC PE PF PG PL PX PY")
	// ionNames has CHARMM's.
	ionNames = map[string]molecule.Element{
		"LIT": 3, "SOD": 11, "CLA": 17, "POT": 19, "CAL": 20, "RUB": 37, "CAD": 48, "CES": 55, "BAR": 56, "IOD": 53,
	}
	virtualSites = strings.Fields("M MW EP EPW LP LPA LPB LPH DU DUM MCH MNH BQ XX")
	waters       = strings.Fields("HOH H2O WAT SOL DOD SPC SPCE TIP TIP2 TIP3 TIP4 TIP5 TP3 TP4 TP5 T3P T4P T4E T5P " +
		"OPC SWM4 HO4 HO5")
	// residues has those of proteins and nucleic acids, with the names that force fields give to their forms.
	residues = strings.Fields("ALA ARG ASN ASP CYS GLN GLU GLY HIS ILE LEU LYS MET PHE PRO SER THR TRP TYR VAL " +
		"HID HIE HIP HSD HSE HSP CYX CYM ASH GLH LYN ACE NME A C G U T DA DC DG DT DU RA RC RG RU ADE CYT GUA THY URA")
)

// isStandard is true of a residue that holds only H, C, N, O, P and S.
func isStandard(residue string) bool {
	residue = strings.ToUpper(residue)
	return slices.Contains(waters, residue) || slices.Contains(residues, residue) ||
		len(residue) == 4 && (slices.Contains(residues[:20], residue[:3]) || slices.Contains(residues[:20], residue[1:]))
}

// spelling is a label, with the letters that it begins with after any digits, as in 1HB or C12.
type spelling struct{ text, letters, upper string }

func spell(label string) spelling {
	letters := strings.TrimLeft(label, "0123456789")
	if end := strings.IndexFunc(letters, func(r rune) bool { return r|0x20 < 'a' || r|0x20 > 'z' }); end >= 0 {
		letters = letters[:end]
	}
	return spelling{label, letters, strings.ToUpper(letters)}
}

// whole is the element whose symbol is all the letters, or 0.
func (s spelling) whole() molecule.Element {
	e, _ := molecule.ParseElement(s.letters)
	return e
}

// heavy is the element of the first two letters, or 0.
func (s spelling) heavy() molecule.Element {
	if len(s.letters) < 2 {
		return 0
	}
	return spelling{letters: s.letters[:2]}.whole()
}

// first is the element of the first letter, or 0.
func (s spelling) first() molecule.Element {
	return spelling{letters: s.letters[:min(len(s.letters), 1)]}.whole()
}

// light is the element of the first letter, if force fields have such a name for it; or 0.
func (s spelling) light() molecule.Element {
	if s.upper == "" || len(s.upper) > longestName || s.upper == "OPLS" || s.upper == "NULL" || s.ion() != 0 {
		return 0
	}
	if strings.ContainsAny(s.upper[:1], "HCNO") || slices.Contains(otherNames, s.upper) || s.isForceFields() {
		return s.first()
	}
	return 0
}

func (s spelling) ion() molecule.Element { return ionNames[s.upper] }

// isProper is true of a symbol as chemists write it, such as C or Ca.
func (s spelling) isProper() bool { return s.whole() != 0 && s.letters == s.whole().String() }

func (s spelling) isForceFields() bool {
	return slices.Contains(forceFields, s.upper[:min(len(s.upper), 2)])
}

func (s spelling) isVirtual(residue string) bool {
	return slices.Contains(virtualSites, s.upper) ||
		s.upper == "OM" && slices.Contains(waters, residue) || // in CHARMM's four-site water
		isStandard(residue) && strings.HasPrefix(s.upper, "M") // GROMACS's dummy masses
}

// fromLabel reads a force field's type or an atom's name.
func (r *Rules) fromLabel(e *Evidence, c company) verdict {
	const lastNatural = 103 // heavier symbols, such as Hs, Nh and Og, are a force field's names
	name := spell(e.Label)
	light, heavy := name.light(), name.heavy()
	// The residue of a lone ion has its name.
	isIon := e.Residue != "" && (spell(e.Residue).upper == name.upper || strings.EqualFold(e.Residue, "ION")) ||
		len(name.upper) == 2 && strings.HasSuffix(e.Label, "+") && !strings.ContainsAny(name.upper[:1], "HO")
	switch {
	case name.isVirtual(e.Residue):
		return verdict{element: Absent}
	case name.ion() != 0 && (isIon || e.Residue == ""):
		return verdict{element: name.ion()}
	case isIon && name.whole() != 0, len(name.upper) == 1 && name.whole() != 0:
		return verdict{element: name.whole()}
	case isStandard(e.Residue) && name.first() != 0:
		return verdict{element: name.first()}
	case name.isProper() && heavy <= lastNatural && (name.upper != "HO" || !c.named):
		return verdict{element: heavy}
	case e.Residue != "" && !isIon:
		return fromName(e, name, c)
	case name.whole() != 0 && light != 0 && name.isForceFields():
		return r.eitherOf(e, name, c)
	case name.whole() != 0:
		return verdict{element: heavy}
	case light != 0 && (heavy == 0 || name.isForceFields() && !slices.Contains(likelyIons, name.upper[:2])),
		light != 0 && c.organic && name.isForceFields() && name.letters == name.upper:
		return verdict{element: light}
	}
	return refusal("%s is not an element, nor a name that tells one; %s", quote(e.Label), e.remedy(heavy))
}

// fromName reads the name of an atom in a ligand, or in another residue that may hold anything.
func fromName(e *Evidence, name spelling, c company) verdict {
	first, heavy := name.first(), name.heavy()
	switch {
	case first == 0 && heavy == 0, spell(e.Residue).upper == name.upper:
	case heavy == 0 || first != 0 && heavy > 103:
		return verdict{element: first}
	case first == 0 || c.aligned && e.Flush:
		return verdict{element: heavy}
	case name.whole() != 0 && slices.Contains(strings.Fields("CL BR FE SI SE"), name.upper):
		return verdict{element: heavy} // GROMACS aligns these as it does all names
	case c.aligned || len(name.upper) > 2:
		return verdict{element: first}
	case !name.isForceFields() || slices.Contains(strings.Fields("CO CR CU NI"), name.upper):
		return refusal("%s may be %v or %v; %s", quote(e.Label), first, heavy, e.remedy(heavy))
	case slices.Contains(likelyIons, name.upper) && !c.organic:
		return doubted(e, first, heavy)
	default:
		return verdict{element: first}
	}
	return refusal("the name %s does not tell an element; %s", quote(e.Label), e.remedy(0))
}

// eitherOf reads a label, such as CA, that is both a symbol and a force field's name.
func (r *Rules) eitherOf(e *Evidence, name spelling, c company) verdict {
	light, heavy := name.light(), name.heavy()
	switch hasLight, hasHeavy := slices.Contains(r.Types, light), slices.Contains(r.Types, heavy); {
	case hasLight && !hasHeavy:
		return verdict{element: light}
	case hasHeavy && !hasLight:
		return verdict{element: heavy}
	case !slices.Contains(likelyIons, name.upper) && c.organic:
		return verdict{element: light}
	case !slices.Contains(likelyIons, name.upper) && (c.named || name.upper == "HO" || name.upper == "OS"),
		c.organic && name.letters != "NA":
		return doubted(e, light, heavy)
	}
	return refusal("%s may be %v, as force fields have it, or %v; %s", quote(e.Label), light, heavy, e.remedy(heavy))
}

func doubted(e *Evidence, taken, other molecule.Element) verdict {
	return verdict{element: taken, warning: fmt.Sprintf(
		"%s is read as %v, as force fields have it, and not as %v; if that is wrong, %s",
		quote(e.Label), taken, other, e.remedy(other))}
}
