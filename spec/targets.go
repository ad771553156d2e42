package spec

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sovsmm/sovsmm/moments"
)

// applyTarget sets target.MOMENT=VALUE, or a key of it as in target.MOMENT.std_error=VALUE. A moment that is no
// target becomes one, and an empty value removes it. A position can stand for the moment, as in target[2].
func (o *origin) applyTarget(tree table, text string) error {
	refuse := func(reason string) error { return &Error{Place: "--set " + text, Reason: reason} }
	at := strings.LastIndex(text, "=") // a moment may have a comparison in it
	if at < 0 {
		return refuse("write target.MOMENT=VALUE, as in target.mean(spread)=8")
	}
	name, literal, key := strings.TrimSpace(text[len("target"):at]), strings.TrimSpace(text[at+1:]), ""
	for _, known := range []string{"moment", "value", "std_error", "periods"} {
		if rest, ok := strings.CutSuffix(name, "."+known); ok {
			name, key = rest, known
		}
	}
	name = strings.Trim(name, `.[]"'`)
	targets, _ := tree["target"].([]any)
	index := slices.IndexFunc(targets, func(entry any) bool {
		target, _ := entry.(table)
		return moments.Name(fmt.Sprint(target["moment"])) == moments.Name(name)
	})
	if position, err := strconv.Atoi(name); err == nil {
		if index = position - 1; position < 1 || position > len(targets) {
			return refuse(fmt.Sprintf("the spec has %d targets, counted from 1", len(targets)))
		}
	}
	switch {
	case index < 0 && literal == "":
		return refuse("an empty value removes a target, and the spec has no target " + name)
	case literal == "" && key == "":
		tree["target"] = slices.Delete(targets, index, index+1)
		return nil
	case index < 0:
		index, targets = len(targets), append(targets, table{"moment": name})
	}
	target, ok := targets[index].(table)
	if !ok {
		return refuse("the target is not a table")
	}
	if key == "" {
		key = "value"
	}
	if tree["target"], target[key] = targets, parseValue(literal); literal == "" || key == "value" && literal == fromData {
		delete(target, key)
	} else if key == "value" {
		o.valued = append(o.valued, override{fmt.Sprint(target["moment"]), text})
	}
	o.overrides = append(o.overrides, override{element("target", index), text})
	return nil
}

// fromData, as a target's value, leaves it to the data.
const fromData = "data"

// checkGivenValues refuses an override of a target's value that the data would replace.
func (s *Spec) checkGivenValues() error {
	for _, set := range s.origin.valued {
		if m, err := moments.Parse(set.key); err == nil && m.OfSeries() && s.Data.HasFiles() {
			return &Error{Place: "--set " + set.text, Reason: fmt.Sprintf(
				"the data give the value of %s, so this would change nothing: to add it as a target, write target.%[1]s=%s", set.key, fromData)}
		}
	}
	return nil
}
