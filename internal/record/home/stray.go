package home

import (
	"fmt"
	"os"
	"path/filepath"

	"pocketcache/internal/record/chromium"
	"pocketcache/internal/safefile"
)

// ClearStrayCache deletes the cached pages that the recorder of format 1 left outside a home under the
// user's config folder: the browser kept them at the same place under the user's cache folder.
// In any other home it deletes the cache that the browser no longer uses, and so would never clear.
func (h Home) ClearStrayCache() error {
	_, keyErr := os.Stat(h.KeyPath()) // without one, this may be somebody else's profile
	if _, err := os.Stat(filepath.Join(h.Profile(), chromium.CacheFolder)); err != nil && keyErr == nil {
		profiles, _ := os.ReadDir(h.Profile()) // there may be none yet
		for _, profile := range profiles {
			for _, cache := range []string{"Cache", "Code Cache"} {
				_ = os.RemoveAll(filepath.Join(h.Profile(), profile.Name(), cache)) // at worst it goes with the home
			}
		}
	}
	config, configErr := os.UserConfigDir()
	cache, cacheErr := os.UserCacheDir()
	within, err := filepath.Rel(config, h.Profile())
	if configErr != nil || cacheErr != nil || err != nil || !filepath.IsLocal(within) {
		return nil // the browser too found no such place
	}
	stray := filepath.Join(cache, within)
	if _, err := os.Stat(filepath.Join(stray, "Local State")); err == nil || safefile.Same(stray, h.Profile()) {
		return nil // a whole profile, as where the two folders are one
	}
	if err := os.RemoveAll(stray); err != nil {
		return fmt.Errorf("%w: delete %s, which holds pages that you browsed", err, stray)
	}
	for dir := filepath.Dir(within); dir != "."; dir = filepath.Dir(dir) {
		if parent, err := os.Lstat(filepath.Join(cache, dir)); err == nil && parent.IsDir() {
			_ = os.Remove(filepath.Join(cache, dir)) // only if it is empty
		}
	}
	return nil
}
