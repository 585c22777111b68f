package cachespec

import (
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

// ParsePolicies reads a comma-separated list, in which "all" stands for every policy, and drops repeats.
func ParsePolicies(list string) ([]policy.Spec, error) {
	var specs []policy.Spec
	for text := range strings.SplitSeq(list, ",") {
		some := policy.All()
		if !strings.EqualFold(strings.TrimSpace(text), "all") {
			spec, err := policy.Parse(text)
			if err != nil {
				return nil, err
			}
			some = []policy.Spec{spec}
		}
		specs = WithPolicies(specs, some...)
	}
	return specs, nil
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
