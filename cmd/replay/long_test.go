//go:build long

package main

import (
	"testing"

	"pocketcache/internal/dev/testenv"
)

func TestBuiltInPeopleHoldStillAndNeedWhatRealPhoneUsersDo(t *testing.T) {
	testenv.Long(t)
	s := newShell(t)
	answer := func(args ...string) tradeOff {
		return decode[tradeOff](s, append([]string{"model", "-p", "chrome"}, args...)...)
	}
	near := func(a, b int64, within float64) bool { return float64(max(a, b)) <= float64(min(a, b))*(1+within) }
	usual := answer().Recommendation
	other := answer("--seed", "2").Recommendation
	if !near(usual.Size, other.Size, 1.0/3) || !near(usual.Downloads, other.Downloads, 0.2) ||
		other.Size < usual.SizeRange[0] || other.Size > usual.SizeRange[1] || other.Downloads < usual.DownloadRange[0] || other.Downloads > usual.DownloadRange[1] {
		t.Errorf("seed 1: %+v, seed 2: %+v", usual, other)
	}
	actual := answer("--pages", testenv.Data(t, "modern/pages-2025-v2.db"), "--visits", testenv.Data(t, "modern/visits-2016-phone.csv.gz")).Recommendation
	if !near(usual.Size, actual.Size, 0.25) || !near(usual.Downloads, actual.Downloads, 0.25) {
		t.Errorf("built in: %+v, real: %+v", usual, actual)
	}
}
