package bytesize

import "testing"

func TestParse(t *testing.T) {
	for text, want := range map[string]int64{"4096": 4096, "512KiB": 512 << 10, "1 mb": 1e6, "1.5MiB": 3 << 19, "0": 0, "7B": 7} {
		if got, err := Parse(text); got != want || err != nil {
			t.Errorf("Parse(%q) = %d, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "1M", "-1", "1.5", "KiB", "1e3", "1..2", "9999999TiB"} {
		if got, err := Parse(text); err == nil {
			t.Errorf("Parse(%q) = %d", text, got)
		}
	}
}

func TestFormat(t *testing.T) {
	for bytes, want := range map[int64]string{0: "0 B", 1023: "1023 B", 1024: "1 KiB", 1e6: "977 KiB", 9 << 17: "1.13 MiB", 25 << 29: "12.5 GiB"} {
		if got := Format(bytes); got != want {
			t.Errorf("Format(%d) = %q", bytes, got)
		}
	}
}
