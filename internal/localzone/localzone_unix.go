//go:build unix

// Package localzone follows the machine's time zone, which the time package reads only once.
package localzone

import (
	"os"
	"path/filepath"
	"strings"
	"time"
)

// Current returns the zone as it is set now.
func Current() *time.Location {
	file := "/etc/localtime"
	if named, set := os.LookupEnv("TZ"); set {
		if file = strings.TrimPrefix(named, ":"); !filepath.IsAbs(file) {
			return time.Local
		}
	}
	rules, err := os.ReadFile(file)
	if err != nil {
		return time.Local
	}
	zone, err := time.LoadLocationFromTZData("Local", rules)
	if err != nil {
		return time.Local
	}
	return zone
}
