package spec

import (
	"encoding"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/model"
)

// Parsed TOML is copied into structs here, and not by the TOML library, so that an override is treated
// like a line of the file, and each refusal has the full key and the nearest valid name.

type field struct {
	key   string
	value reflect.Value
}

// fieldsOf returns a struct's settings, with those of embedded structs.
func fieldsOf(v reflect.Value) []field {
	var fields []field
	if v.Kind() != reflect.Struct {
		return nil
	}
	for i := range v.NumField() {
		declared := v.Type().Field(i)
		key, _, _ := strings.Cut(declared.Tag.Get("toml"), ",")
		switch {
		case declared.Anonymous && key == "":
			fields = append(fields, fieldsOf(v.Field(i))...)
		case declared.IsExported() && key == "":
			fields = append(fields, field{declared.Name, v.Field(i)})
		case declared.IsExported() && key != "-":
			fields = append(fields, field{key, v.Field(i)})
		}
	}
	return fields
}

func join(prefix, key string) string {
	if prefix == "" {
		return key
	}
	return prefix + "." + key
}

// element is the key of an array's entry, counted from one.
func element(key string, index int) string { return fmt.Sprintf("%s[%d]", key, index+1) }

func assignFields(fields []field, from table, prefix string) error {
	valid := make([]string, len(fields))
	for i, f := range fields {
		valid[i] = f.key
	}
	for _, key := range slices.Sorted(maps.Keys(from)) {
		at := slices.Index(valid, key)
		if at < 0 {
			return &model.SettingError{Key: join(prefix, key), Reason: suggest.Unknown("key", key, valid)}
		}
		if err := assign(fields[at].value, from[key], join(prefix, key)); err != nil {
			return err
		}
	}
	return nil
}

func assign(to reflect.Value, from any, key string) error {
	if custom, ok := to.Addr().Interface().(encoding.TextUnmarshaler); ok {
		if err := custom.UnmarshalText(fmt.Append(nil, from)); err != nil {
			return &model.SettingError{Key: key, Reason: err.Error()}
		}
		return nil
	}
	switch to.Kind() {
	case reflect.Pointer:
		if to.IsNil() {
			to.Set(reflect.New(to.Type().Elem()))
		}
		return assign(to.Elem(), from, key)
	case reflect.Interface:
		to.Set(reflect.ValueOf(from))
		return nil
	case reflect.Struct, reflect.Map:
		return assignTable(to, from, key)
	case reflect.Slice, reflect.Array:
		return assignList(to, from, key)
	}
	return assignScalar(to, from, key)
}

func assignTable(to reflect.Value, from any, key string) error {
	entries, ok := from.(table)
	if !ok {
		return mismatch(key, "a table", from)
	}
	if to.Kind() == reflect.Struct {
		return assignFields(fieldsOf(to), entries, key)
	}
	to.Set(reflect.MakeMap(to.Type()))
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		entry := reflect.New(to.Type().Elem()).Elem()
		if err := assign(entry, entries[name], join(key, name)); err != nil {
			return err
		}
		to.SetMapIndex(reflect.ValueOf(name).Convert(to.Type().Key()), entry)
	}
	return nil
}

func assignList(to reflect.Value, from any, key string) error {
	entries, ok := from.([]any)
	switch {
	case to.Kind() == reflect.Array && len(entries) != to.Len():
		return mismatch(key, fmt.Sprintf("a list of %d", to.Len()), from)
	case !ok:
		return mismatch(key, "a list in square brackets", from)
	case to.Kind() == reflect.Slice:
		to.SetZero()
		to.Grow(len(entries))
		to.SetLen(len(entries))
	}
	for i, entry := range entries {
		if err := assign(to.Index(i), entry, element(key, i)); err != nil {
			return err
		}
	}
	return nil
}

func assignScalar(to reflect.Value, from any, key string) error {
	whole, isWhole := from.(int64)
	number, isNumber := from.(float64)
	if isWhole {
		number, isNumber = float64(whole), true
	} else if isNumber && number == math.Trunc(number) && math.Abs(number) < 1<<53 {
		whole, isWhole = int64(number), true
	}
	switch {
	case to.CanFloat():
		if !isNumber || math.IsNaN(number) || math.IsInf(number, 0) {
			return mismatch(key, "a finite number", from)
		}
		to.SetFloat(number)
	case to.CanInt():
		if !isWhole || to.OverflowInt(whole) {
			return mismatch(key, "a whole number", from)
		}
		to.SetInt(whole)
	case to.CanUint():
		if !isWhole || whole < 0 || to.OverflowUint(uint64(whole)) {
			return mismatch(key, "a whole number from zero", from)
		}
		to.SetUint(uint64(whole))
	case to.Kind() == reflect.Bool:
		truth, ok := from.(bool)
		if !ok {
			return mismatch(key, "true or false", from)
		}
		to.SetBool(truth)
	case to.Kind() == reflect.String:
		// A year or a date may stand without quotes.
		if kind := reflect.ValueOf(from).Kind(); kind == reflect.Map || kind == reflect.Slice {
			return mismatch(key, "text in quotes", from)
		}
		to.SetString(fmt.Sprint(from))
	default:
		return model.BadSetting(key, "a setting cannot have the type %v", to.Type())
	}
	return nil
}

func mismatch(key, wanted string, got any) error {
	switch value := got.(type) {
	case table:
		got = "a table"
	case []any:
		got = fmt.Sprintf("a list of %d", len(value))
	case string:
		got = fmt.Sprintf("%q", value)
	}
	return model.BadSetting(key, "must be %s, not %v", wanted, got)
}
