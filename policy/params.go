package policy

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"pocketcache/internal/bytesize"
)

// A Param describes one parameter of a policy.
type Param struct {
	Name    string
	Default string
	About   string
	Accepts string // the values allowed, in words
}

type param struct {
	Param
	parse func(text string) (value float64, ok bool)
}

// args are parameter values by name. A choice is its position, a duration its microseconds.
type args map[string]float64

func (a args) whole(name string) int64 { return int64(a[name]) }

func wholeParam(name string, initial, least, most int64, about string) param {
	accepts := fmt.Sprintf("a whole number from %d to %d", least, most)
	return param{Param{name, strconv.FormatInt(initial, 10), about, accepts}, func(text string) (float64, bool) {
		n, err := strconv.ParseInt(text, 10, 64)
		return float64(n), err == nil && least <= n && n <= most
	}}
}

func realParam(name string, initial, least, most float64, about string) param {
	accepts := fmt.Sprintf("a number from %g to %g", least, most)
	return param{Param{name, fmt.Sprint(initial), about, accepts}, func(text string) (float64, bool) {
		x, err := strconv.ParseFloat(text, 64)
		return x, err == nil && least <= x && x <= most
	}}
}

func choiceParam(name, about string, choices ...string) param {
	return param{Param{name, choices[0], about, strings.Join(choices, " or ")}, func(text string) (float64, bool) {
		at := slices.Index(choices, text)
		return float64(at), at >= 0
	}}
}

func sizeParam(name, initial, about string) param {
	return param{Param{name, initial, about, "a size such as 4096 or 10KiB"}, func(text string) (float64, bool) {
		n, err := bytesize.Parse(text)
		return float64(n), err == nil
	}}
}

func durationParam(name, initial, about string) param {
	return param{Param{name, initial, about, "a duration of 1s or more, such as 30m or 24h"}, func(text string) (float64, bool) {
		d, err := time.ParseDuration(text)
		return float64(d.Microseconds()), err == nil && d >= time.Second
	}}
}

func defaults(params []param) args {
	values := args{}
	for _, p := range params {
		values[p.Name], _ = p.parse(p.Default)
	}
	return values
}

func parseArgs(params []param, settings []string) (args, error) {
	values, given := defaults(params), map[string]bool{}
	for _, setting := range settings {
		name, text, _ := strings.Cut(setting, "=")
		at := slices.IndexFunc(params, func(p param) bool { return p.Name == name })
		if at < 0 {
			return nil, unknownParam(params, name)
		}
		if given[name] {
			return nil, fmt.Errorf("%s is given twice", name)
		}
		value, ok := params[at].parse(text)
		if !ok {
			return nil, fmt.Errorf("%s must be %s, not %q", name, params[at].Accepts, text)
		}
		values[name], given[name] = value, true
	}
	return values, nil
}

func unknownParam(params []param, name string) error {
	if len(params) == 0 {
		return errors.New("it takes no parameters")
	}
	var known []string
	for _, p := range params {
		known = append(known, p.Name+"="+p.Default)
	}
	return fmt.Errorf("unknown parameter %q: it takes %s", name, strings.Join(known, ":"))
}
