//go:build realapps

package apptest

import (
	"strconv"
	"strings"
	"testing"
)

func TestRealCacheOfTheModelsSizeAgreesWithIt(t *testing.T) {
	e := newEngineer(t, new(app))
	_, repeat := e.tour("app.har")
	answer := decode[struct {
		Answer         string
		Recommendation struct {
			Size     int64
			PerVisit int64 `json:"download_per_visit"`
		}
		URLs []struct{ Name string } `json:"costliest_urls"`
	}](e, "model --pages app.har --names")
	size := strconv.FormatInt(answer.Recommendation.Size, 10)
	e.wantNear("the model's visit", answer.Recommendation.PerVisit, repeat.Bytes, 0.25)
	e.wantText(answer.Answer+answer.URLs[0].Name, "see 'replay check'", "app.test/photos/*.png?sig=*")

	steps := logIn + strings.Repeat(strings.Replace(visit, "/feed", "/feed 1s", 1)+"https://other.test/login 1s\n", 5)
	_, visits := e.browse(0, strings.Replace(steps, "/feed\n", "/feed 0\n", 1), "record --tour tour.txt --home home --yes --headless --mobile",
		"--disk-cache-size="+size, "--disable-back-forward-cache")
	var truth int64
	for _, visit := range visits[len(visits)-5:] {
		truth += visit.Bytes
	}
	e.wantNear("five visits at "+size, 5*answer.Recommendation.PerVisit, truth, 0.1)
}
