package home

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"pocketcache/db"
)

// ResultName returns the name of a volunteer's export, or of their summary. Later ones get a number.
func ResultName(volunteer string, isSummary bool, n int) string {
	name, ending := "pocketcache-export-"+volunteer, ".db"
	if isSummary {
		name, ending = "pocketcache-summary-"+volunteer, ".json"
	}
	if n > 1 {
		name += "-" + strconv.Itoa(n)
	}
	return name + ending
}

// UsualFolders returns those that exist of the folders where people look for a file, the likeliest first.
func UsualFolders() (folders []string) {
	own, err := os.UserHomeDir()
	for _, name := range []string{"Downloads", "Documents", "Desktop", ""} {
		if folder, statErr := os.Stat(filepath.Join(own, name)); err == nil && statErr == nil && folder.IsDir() {
			folders = append(folders, filepath.Join(own, name))
		}
	}
	return folders
}

// NoteResult remembers a file that was written for sending, so that it can be offered for removal.
func (h Home) NoteResult(path string) error {
	path, err := filepath.Abs(path)
	if err == nil {
		_, err = h.Save(func(s *Settings) { s.Saved, s.SavedAreStale = append(s.Saved, path), false })
	}
	return err
}

// Results finds a volunteer's exports and summaries: those that were noted, and any in the usual folders.
func (h Home) Results(volunteer string) []string {
	settings, _ := h.Settings() // damaged ones are reported elsewhere
	paths := settings.Saved
	for _, folder := range UsualFolders() {
		files, _ := os.ReadDir(folder) // then none can be removed either
		for _, file := range files {
			if strings.HasPrefix(file.Name(), "pocketcache-") {
				paths = append(paths, filepath.Join(folder, file.Name()))
			}
		}
	}
	slices.Sort(paths)
	return slices.DeleteFunc(slices.Compact(paths), func(path string) bool { return !isResultOf(volunteer, path) })
}

func isResultOf(volunteer, path string) bool {
	if name := filepath.Base(path); strings.HasPrefix(name, "pocketcache-summary-"+volunteer) && filepath.Ext(name) == ".json" {
		return exists(path)
	}
	r, err := db.Open(path)
	if err != nil {
		return false
	}
	defer r.Close()
	return r.Info().Kind == db.Exported && slices.ContainsFunc(r.Info().Runs, func(run db.Run) bool { return run.Volunteer == volunteer })
}
