package main

import (
	"maps"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/notebooks/internal/live"
)

// A type whose methods have changed is compiled anew, as another type with the same layout. Variables of that type are
// simply read as the new one. But an interface names the type of its value, so those are looked for in all that the
// variables reach, and given the new type.

var (
	typeKeys    = map[reflect.Type]string{}
	latestTypes = map[string]reflect.Type{}
)

// renewal is one walk through the variables.
type renewal struct {
	renewed  []string
	variable string
	seen     map[visit]bool
	plain    map[reflect.Type]bool
	held     map[live.Held]bool
}

type visit struct {
	at     unsafe.Pointer
	length int
	of     reflect.Type
}

// renew brings the variables up to date with a new cell, and returns what may still be out of date.
func renew(cell *live.Cell, order live.Order) []live.Held {
	for _, key := range order.Retired {
		delete(latestTypes, key)
	}
	for key, pointer := range cell.Types {
		t := reflect.TypeOf(pointer).Elem()
		typeKeys[t], latestTypes[key] = key, t
	}
	r := &renewal{order.Renewed, "", map[visit]bool{}, map[reflect.Type]bool{}, map[live.Held]bool{}}
	for _, r.variable = range slices.Sorted(maps.Keys(cell.Variables)) {
		r.walk(reflect.ValueOf(cell.Variables[r.variable]).Elem(), true)
	}
	return slices.Collect(maps.Keys(r.held))
}

// isPlain says that values of a type reach no interface and no function.
func (r *renewal) isPlain(t reflect.Type) bool {
	if plain, known := r.plain[t]; known {
		return plain
	}
	r.plain[t] = false // within itself
	plain := t.Kind() != reflect.Interface && t.Kind() != reflect.Func
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Chan:
		plain = r.isPlain(t.Elem())
	case reflect.Map:
		plain = r.isPlain(t.Key()) && r.isPlain(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			plain = plain && r.isPlain(field.Type)
		}
	}
	r.plain[t] = plain
	return plain
}

func (r *renewal) firstVisit(v reflect.Value) bool {
	key := visit{at: v.UnsafePointer(), of: v.Type()}
	if v.Kind() == reflect.Slice {
		key.length = v.Len()
	}
	first := !v.IsNil() && !r.seen[key]
	r.seen[key] = true
	return first
}

// walk renews an addressable value, and says whether its own bytes have changed.
// Within a library's struct, maps are left alone: its goroutines may be writing to them.
func (r *renewal) walk(v reflect.Value, ours bool) (changed bool) {
	if r.isPlain(v.Type()) {
		return false
	}
	v = reflect.NewAt(v.Type(), v.Addr().UnsafePointer()).Elem() // an unexported field can now be set
	if r.walkHidden(v) {
		return false
	}
	switch v.Kind() {
	case reflect.Pointer:
		if r.firstVisit(v) {
			r.walk(v.Elem(), ours)
		}
	case reflect.Slice, reflect.Array:
		if v.Kind() == reflect.Array || r.firstVisit(v) {
			for k := range v.Len() {
				changed = r.walk(v.Index(k), ours) && v.Kind() == reflect.Array || changed
			}
		}
	case reflect.Struct:
		path := v.Type().PkgPath()
		for k := range v.NumField() {
			changed = r.walk(v.Field(k), path == "main" || path == "" && ours) || changed
		}
	case reflect.Map:
		if ours && r.firstVisit(v) {
			r.walkMap(v)
		}
	case reflect.Interface:
		return !v.IsNil() && r.walkInterface(v, ours)
	case reflect.Func:
		r.noteFunction(v)
	}
	return changed
}

func addressable(v reflect.Value) reflect.Value {
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	return copied
}

func (r *renewal) walkMap(m reflect.Value) {
	for _, oldKey := range m.MapKeys() {
		if !m.MapIndex(oldKey).IsValid() { // the key is NaN
			continue
		}
		key, value := addressable(oldKey), addressable(m.MapIndex(oldKey))
		if keyChanged, valueChanged := r.walk(key, true), r.walk(value, true); keyChanged || valueChanged {
			m.SetMapIndex(oldKey, reflect.Value{})
			m.SetMapIndex(key, value)
		}
	}
}

func (r *renewal) walkInterface(v reflect.Value, ours bool) (changed bool) {
	value := addressable(v.Elem())
	key, known := typeKeys[value.Type()]
	switch latest := latestTypes[key]; {
	case latest == value.Type() || !known && !r.isRenewed(value.Type()):
	case latest != nil && latest.Implements(v.Type()):
		value, changed = reflect.NewAt(latest, value.Addr().UnsafePointer()).Elem(), true
	default:
		r.held[live.Held{Variable: r.variable, Type: value.Type().String()}] = true
		return false
	}
	// The interface itself may have been compiled anew, with methods that this value lacks.
	if changed = r.walk(value, ours) || changed; changed && value.Type().Implements(v.Type()) {
		v.Set(value)
	}
	return changed
}

// isRenewed catches the types that only generic code has spelled, which have no key.
func (r *renewal) isRenewed(t reflect.Type) bool {
	words := strings.FieldsFunc(t.String(), func(c rune) bool { return strings.ContainsRune("*[](){},; ", c) })
	return slices.ContainsFunc(r.renewed, func(name string) bool { return slices.Contains(words, "main."+name) })
}

// noteFunction reports a function of a cell. The kernel knows whether it is up to date.
func (r *renewal) noteFunction(v reflect.Value) {
	if code := runtime.FuncForPC(v.Pointer()); code != nil && strings.HasPrefix(code.Name(), "main.") {
		file, line := code.FileLine(code.Entry())
		place, _ := placeOf(file, line, code.Name())
		r.held[live.Held{Variable: r.variable, Place: place}] = true
	}
}

// channel is the start of the runtime's form of one.
type channel struct {
	count, capacity uint
	buffer          unsafe.Pointer
}

// walkHidden looks into the containers that keep their values behind untyped pointers, and says whether v is one.
func (r *renewal) walkHidden(v reflect.Value) bool {
	switch t := v.Type(); {
	case t.Kind() == reflect.Chan:
		if v.Len() > 0 && r.firstVisit(v) {
			buffer := (*channel)(v.UnsafePointer()).buffer
			r.walk(addressable(reflect.SliceAt(t.Elem(), buffer, v.Cap())), true)
		}
	case t == reflect.TypeFor[sync.Map]():
		entries := v.Addr().Interface().(*sync.Map)
		entries.Range(func(oldKey, value any) bool {
			entry := [2]any{oldKey, value}
			if r.walk(reflect.ValueOf(&entry).Elem(), true) {
				entries.Delete(oldKey)
				entries.Store(entry[0], entry[1])
			}
			return true
		})
	case isAtomicPointer(t):
		// Its first field is an empty array of the pointers that it holds, and its last the pointer.
		pointer := v.Field(t.NumField() - 1).Addr().UnsafePointer()
		r.walk(reflect.NewAt(t.Field(0).Type.Elem(), pointer).Elem(), false)
	default:
		return false
	}
	return true
}

func isAtomicPointer(t reflect.Type) bool {
	return t.PkgPath() == "sync/atomic" && strings.HasPrefix(t.Name(), "Pointer[")
}
