package cachespec

import (
	"fmt"
	"slices"
	"strings"

	"pocketcache/policy"
)

// What is compared unless the user says otherwise, beside the profile's own policy.
const (
	// PaperPolicies and PaperSizes are the HP paper's experiment. Its HYBRID may mean hybrid or hyper-g.
	PaperPolicies  = "hp,lru,size,hybrid,hyper-g"
	PaperSizes     = "4KiB..8MiB"
	BudgetPolicies = "lru,hp,gdsf,s3-fifo,pocket,habit"
)

// mostSettings bounds one policy's sweep, whose combinations multiply.
const mostSettings = 1000

// ParsePolicies reads a comma-separated list and drops repeats. In it "all" stands for every policy, and
// "hp:evict=1/5:max=2/3" for each combination, with the last parameter changing first.
func ParsePolicies(list string) ([]policy.Spec, error) {
	var specs []policy.Spec
	for text := range strings.SplitSeq(list, ",") {
		if strings.EqualFold(strings.TrimSpace(text), "all") {
			specs = WithPolicies(specs, policy.All()...)
			continue
		}
		settings, err := combinations(text)
		if err != nil {
			return nil, err
		}
		for _, setting := range settings {
			spec, err := policy.Parse(setting)
			if err != nil {
				return nil, err
			}
			specs = WithPolicies(specs, spec)
		}
	}
	return specs, nil
}

func combinations(text string) ([]string, error) {
	parts := strings.Split(text, ":")
	settings := parts[:1]
	for _, parameter := range parts[1:] {
		name, values, _ := strings.Cut(parameter, "=")
		var longer []string
		for _, setting := range settings {
			for value := range strings.SplitSeq(values, "/") {
				longer = append(longer, setting+":"+name+"="+value)
			}
		}
		if len(longer) > mostSettings {
			return nil, fmt.Errorf("policy %q: that is over %d combinations; give fewer values", text, mostSettings)
		}
		settings = longer
	}
	return settings, nil
}

// WithPolicies adds those that the list lacks.
func WithPolicies(specs []policy.Spec, more ...policy.Spec) []policy.Spec {
	for _, spec := range more {
		if IndexOf(specs, spec.String()) < 0 {
			specs = append(slices.Clip(specs), spec)
		}
	}
	return specs
}

// IndexOf finds a policy by its name and parameters, in any letter case. It returns -1 if the list lacks it.
func IndexOf(specs []policy.Spec, text string) int {
	return slices.IndexFunc(specs, func(spec policy.Spec) bool { return strings.EqualFold(spec.String(), text) })
}
