package tour

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/chromedp/cdproto"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// A StorageState is a login as Playwright saves it.
type StorageState struct {
	Cookies []cookie `json:"cookies"`
	Origins []struct {
		Origin       string           `json:"origin"`
		LocalStorage []storedItem     `json:"localStorage"`
		IndexedDB    []jsontext.Value `json:"indexedDB"`
	} `json:"origins"`
}

// A cookie has the same fields in Playwright's file as in the browser's protocol.
type cookie struct {
	Name     string  `json:"name"`
	Value    string  `json:"value"`
	URL      string  `json:"url,omitempty"`
	Domain   string  `json:"domain,omitempty"`
	Path     string  `json:"path,omitempty"`
	Expires  float64 `json:"expires,omitzero"` // -1 for the session
	HTTPOnly bool    `json:"httpOnly"`
	Secure   bool    `json:"secure"`
	SameSite string  `json:"sameSite,omitempty"`
}

type cookieJar struct {
	Cookies []cookie `json:"cookies"`
}

type storedItem struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// LoadStorageState reads such a file. Its errors repeat nothing of the content.
func LoadStorageState(path string) (*StorageState, error) {
	const advice = "save it with Playwright's storageState(), or 'playwright open --save-storage'"
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	state := new(StorageState)
	decoder := jsontext.NewDecoder(transform.NewReader(file, unicode.BOMOverride(transform.Nop)))
	if json.UnmarshalDecode(decoder, state) != nil {
		return nil, fmt.Errorf("%s: after byte %d, it is not the JSON of a storage state: %s", path, decoder.InputOffset(), advice)
	}
	if state.Cookies == nil && state.Origins == nil {
		return nil, fmt.Errorf(`%s: it has neither "cookies" nor "origins": %s`, path, advice)
	}
	for i, c := range state.Cookies {
		if c.Domain == "" && c.URL == "" {
			return nil, fmt.Errorf("%s: cookie %d has no domain: %s", path, i+1, advice)
		}
	}
	for i, o := range state.Origins {
		if err := CheckURL(o.Origin); err != nil {
			return nil, fmt.Errorf("%s: origin %d: %w", path, i+1, err)
		}
	}
	return state, nil
}

// restore gives the browser the cookies and local storage, without a request to any server.
func (r *appRun) restore(ctx context.Context, state *StorageState) error {
	ctx, cancel := context.WithTimeout(ctx, r.PageTimeout)
	defer cancel()
	for i, c := range state.Cookies {
		r.log.HideCredential(c.Value)
		if r.browser.Do(ctx, "", cdproto.CommandStorageSetCookies, cookieJar{[]cookie{c}}) != nil {
			return fmt.Errorf("the browser refuses cookie %d of the storage state", i+1)
		}
	}
	for _, origin := range state.Origins {
		if len(origin.IndexedDB) > 0 {
			r.log.Tell("the storage state's IndexedDB of " + origin.Origin + " is not restored; if the login needs it, log in above a line 'start'")
		}
		for _, item := range origin.LocalStorage {
			r.log.HideCredential(item.Value)
		}
		items, _ := json.Marshal(origin.LocalStorage) // they were JSON before
		err := r.tab.OpenEmpty(ctx, origin.Origin)
		if err == nil {
			_, err = evaluate[bool](ctx, r.tab, fmt.Sprintf("for (const i of %s) localStorage.setItem(i.name, i.value); true", items))
		}
		if err != nil {
			return errors.New("the browser refuses the storage state's local storage of " + origin.Origin)
		}
	}
	return nil
}
