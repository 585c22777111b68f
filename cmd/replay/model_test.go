package main

import (
	"reflect"
	"slices"
	"strings"
	"testing"
)

type modelOutput struct {
	Synthetic bool
	Budgets   []struct{ Median struct{ Size int64 } }
	Model     struct {
		Assumptions []string
		Scenarios   []struct{ Size int64 }
	}
}

func TestModelAnswersAsBudgetDoesForItsSavedPeople(t *testing.T) {
	s := newShell(t)
	line := strings.Fields("model --people 3 --days 4 --sessions 2 --pages-per-session 6 -p lru,chrome")
	s.expect(0, "modelled", append(slices.Clone(line), "--save", "study")...)
	modelled, saved := decode[modelOutput](s, append(line, "--html", "r.html")...), decode[modelOutput](s, "budget", "study", "-p", "lru,chrome")
	if !reflect.DeepEqual(modelled.Budgets, saved.Budgets) || saved.Budgets[0].Median.Size == 0 || !saved.Synthetic || !modelled.Synthetic {
		t.Errorf("%+v, and saved %+v", modelled, saved)
	}
	if len(modelled.Model.Scenarios) != 4 || len(modelled.Model.Assumptions) == 0 {
		t.Errorf("%+v", modelled.Model)
	}
	if page := s.read("r.html"); !strings.Contains(page, "MODELLED") || !strings.Contains(page, "Pages are built in") {
		t.Error("the report does not say that it is modelled")
	}
	s.expect(1, "exists", append(line, "--save", "study")...)
}

func TestModelOfAnApp(t *testing.T) {
	s := newShell(t)
	s.write("app.har", harOf(harRequest{url: "https://app.example/", kind: "document", cacheControl: "max-age=86400", bytes: 2000}))
	s.write("visits.csv", "user,time,url\n"+strings.Repeat("ann,2026-01-05 10:00,https://app.example/\n", 9)+"ann,2026-01-05 11:00,about:blank\n")
	s.says("model --pages app.har --people 2 --days 7 --sessions 4 --release-every 2d --details", "MODELLED", "1 page of 1 site", "4 sessions a day", "every 2 days", "light or heavy use")
	s.expect(0, "Rows skipped: 1", strings.Fields("model --pages app.har --visits visits.csv")...)
	out := s.says("model --pages app.har --visits visits.csv --details", "9 of them go to a site among the pages", "Rows skipped: 1 (not an http or https page)", "9 requests")
	if strings.Contains(out, "ann") || strings.Contains(out, "app.example") {
		t.Errorf("a name is shown: %s", out)
	}
}

func TestModelRefusesWithAReason(t *testing.T) {
	s := newShell(t)
	s.write("t.csv", smallTrace)
	s.write("novisits.csv", "user,time,url\n")
	for line, message := range map[string]string{
		"--pages t.csv": "no response headers", "--visits t.csv": "t.csv: this is no history",
		"--visits novisits.csv": "holds no visit", "--visits missing": "missing: no such file",
	} {
		s.expect(1, message, strings.Fields("model "+line)...)
	}
	for line, message := range map[string]string{
		"--people 1000000000": "a few dozen", "--people 0": "from 1", "--habits watch": "phone or desktop", "--worth 0": "such as 0.5", "--sessions NaN": "above 0", "t.csv": "by flag",
		"--new-per-day 30%": "for one app", "--new-per-day 101%": "from 0% to 100%",
		"--release-every 1s": "a minute", "--visits t.csv --sessions 2": "its own sessions",
	} {
		s.expect(2, message, strings.Fields("model "+line)...)
	}
}
