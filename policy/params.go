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

// A Parameter is a [Param] that can read its values. Make one with [IntParam] or its like, and read it from a [Setup].
type Parameter struct {
	Param
	parse func(text string) (value float64, ok bool)
}

// IntParam is a whole number from least to most.
func IntParam(name string, initial, least, most int64, about string) Parameter {
	accepts := fmt.Sprintf("a whole number from %d to %d", least, most)
	return Parameter{Param{name, strconv.FormatInt(initial, 10), about, accepts}, func(text string) (float64, bool) {
		n, err := strconv.ParseInt(text, 10, 64)
		return float64(n), err == nil && least <= n && n <= most
	}}
}

// FloatParam is any number from least to most.
func FloatParam(name string, initial, least, most float64, about string) Parameter {
	accepts := fmt.Sprintf("a number from %g to %g", least, most)
	return Parameter{Param{name, fmt.Sprint(initial), about, accepts}, func(text string) (float64, bool) {
		x, err := strconv.ParseFloat(text, 64)
		return x, err == nil && least <= x && x <= most
	}}
}

// ChoiceParam is one of a few lower-case words, of which the first is the default.
func ChoiceParam(name, about string, choices ...string) Parameter {
	return Parameter{Param{name, choices[0], about, strings.Join(choices, " or ")}, func(text string) (float64, bool) {
		at := slices.Index(choices, text)
		return float64(at), at >= 0
	}}
}

// SizeParam is a number of bytes, written as "10KiB".
func SizeParam(name, initial, about string) Parameter {
	return Parameter{Param{name, initial, about, "a size such as 4096 or 10KiB"}, func(text string) (float64, bool) {
		n, err := bytesize.Parse(text)
		return float64(n), err == nil
	}}
}

// DurationParam is a second or more, written as "30m".
func DurationParam(name, initial, about string) Parameter {
	return Parameter{Param{name, initial, about, "a duration of 1s or more, such as 30m or 24h"}, func(text string) (float64, bool) {
		d, err := time.ParseDuration(text)
		return float64(d.Microseconds()), err == nil && d >= time.Second
	}}
}

func defaults(params []Parameter) map[string]float64 {
	values := map[string]float64{}
	for _, p := range params {
		values[p.Name], _ = p.parse(p.Default)
	}
	return values
}

func parseValues(params []Parameter, settings []string) (map[string]float64, error) {
	values, given := defaults(params), map[string]bool{}
	for _, setting := range settings {
		name, text, _ := strings.Cut(setting, "=")
		at := slices.IndexFunc(params, func(p Parameter) bool { return p.Name == name })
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

func unknownParam(params []Parameter, name string) error {
	if len(params) == 0 {
		return errors.New("it takes no parameters")
	}
	var known []string
	for _, p := range params {
		known = append(known, p.Name+"="+p.Default)
	}
	return fmt.Errorf("unknown parameter %q: it takes %s", name, strings.Join(known, ":"))
}

func checkParameters(params []Parameter) error {
	for i, p := range params {
		if p.parse == nil {
			return fmt.Errorf("parameter %q was not made by IntParam or its like", p.Name)
		}
		_, accepted := p.parse(strings.ToLower(p.Default))
		switch {
		case !plainName.MatchString(p.Name):
			return fmt.Errorf("parameter %q: a name takes lower-case letters, digits and hyphens", p.Name)
		case slices.ContainsFunc(params[:i], func(other Parameter) bool { return other.Name == p.Name }):
			return fmt.Errorf("parameter %q is defined twice", p.Name)
		case !accepted:
			return fmt.Errorf("parameter %q must be %s, but its default is %q", p.Name, p.Accepts, p.Default)
		}
	}
	return nil
}
