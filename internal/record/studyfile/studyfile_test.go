package studyfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const example = "../../../examples/study.toml"

func TestAMistakeIsNamed(t *testing.T) {
	text, err := os.ReadFile(example)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range [][3]string{
		{"contact =", "contcat =", `study.toml:3: unknown field "contcat"`},
		{"2030-03-31", "31/03/2030", "study.toml:4:"},
		{"2030-03-31", "2030-02-31", "study.toml:4:"},
		{"ends =", "# ends =", "ends is missing"},
		{`"summary"`, `"all"`, `it must be "export" or "summary"`},
		{`"results@example.org"`, `" "`, "send_to is missing"},
		{"An example study", `\u001b[2J`, "name holds a control character"},
	} {
		path := filepath.Join(t.TempDir(), Name)
		if err := os.WriteFile(path, []byte(strings.Replace(string(text), c[0], c[1], 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Load(path); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: %v", c[1], err)
		}
	}
}

func TestTheLastDayIsRecordedWhole(t *testing.T) {
	s, err := Load(example)
	midnight := time.Date(2030, 4, 1, 0, 0, 0, 0, time.FixedZone("", 9*3600))
	if err != nil || s.IsOver(midnight.Add(-time.Second)) || !s.IsOver(midnight) {
		t.Errorf("%+v, %v", s, err)
	}
}
