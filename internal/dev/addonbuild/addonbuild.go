// Package addonbuild compiles the Firefox add-on, and packs it with a study's terms.
package addonbuild

import (
	"archive/zip"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"pocketcache/internal/record/studyfile"
	"pocketcache/internal/record/studytab"
)

// Files are those of an add-on, by their paths in it.
type Files map[string][]byte

// Compile makes all that no study changes. Source is the project's addon folder, in which npm has installed the packages.
func Compile(source string) (Files, error) {
	out, err := os.MkdirTemp("", "pocketcache-addon-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(out)
	scripts, engine := filepath.Join(out, "addon", "src"), filepath.Join(out, "engine.wasm")
	goRoot, err := run(source, "go", "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	_, scriptsErr := run(source, "node", "node_modules/typescript/bin/tsc", "--outDir", out)
	_, engineErr := run(source, "env", "GOOS=js", "GOARCH=wasm", "CGO_ENABLED=0", "go", "build", "-trimpath", "-ldflags=-s -w", "-o", engine, "./engine")
	if err := errors.Join(scriptsErr, engineErr); err != nil {
		return nil, err
	}
	paths := map[string]string{
		"manifest.json": filepath.Join(source, "manifest.json"), "icon.svg": filepath.Join(source, "icon.svg"),
		"page/engine.wasm": engine, "page/wasm_exec.js": filepath.Join(goRoot, "lib/wasm/wasm_exec.js"),
		"rules/tldts.js":       filepath.Join(source, "node_modules/tldts/dist/index.esm.min.js"),
		"licenses/pocketcache": filepath.Join(source, "../LICENSE"), "licenses/tldts": filepath.Join(source, "node_modules/tldts/LICENSE"),
	}
	err = fs.WalkDir(os.DirFS(scripts), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			paths[name] = filepath.Join(scripts, name)
		}
		return err
	})
	if err := errors.Join(err, addGoLicences(paths, source, goRoot)); err != nil {
		return nil, err
	}
	files := Files{"page.html": studytab.Page(true), "page.js": []byte(studytab.Script)}
	for name, path := range paths {
		if files[name], err = os.ReadFile(path); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// addGoLicences adds those of the engine's libraries, which ask to travel with it.
func addGoLicences(paths map[string]string, source, goRoot string) error {
	const eachModule = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}"
	modules, err := run(source, "env", "GOOS=js", "GOARCH=wasm", "CGO_ENABLED=0", "go", "list", "-deps", "-f", eachModule, "./engine")
	for line := range strings.Lines(modules + "\ngo " + goRoot) {
		module, dir, _ := strings.Cut(strings.TrimSpace(line), " ")
		if _, err := os.Stat(filepath.Join(dir, "LICENSE")); module != "" && err == nil {
			paths["licenses/"+strings.ReplaceAll(module, "/", "_")] = filepath.Join(dir, "LICENSE")
		}
	}
	return err
}

func run(dir, program string, arguments ...string) (string, error) {
	var messages bytes.Buffer
	cmd := exec.Command(program, arguments...)
	cmd.Dir, cmd.Stderr = dir, &messages
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s%s", cmd, err, out, &messages)
	}
	return strings.TrimSpace(string(out)), nil
}

// A Release is one build to hand out.
type Release struct {
	Study   studyfile.Study
	Version string    // of pocketcache
	Time    time.Time // gives the add-on's own version, which must rise for Firefox to update it
	ID      string    // "" takes one from the study's name
}

// AddonID is how Firefox knows an update from another add-on. Only an update keeps the recording.
func (r *Release) AddonID() string {
	return cmp.Or(r.ID, fmt.Sprintf("%.8x@pocketcache", sha256.Sum256([]byte(r.Study.Name))))
}

// studyScript is the module that addon/src/study.d.ts describes.
func (r *Release) studyScript() ([]byte, error) {
	s, lastDay := &r.Study, ""
	if s.Name != "" {
		lastDay = s.Ends.String()
	}
	text, err := json.MarshalIndent(struct {
		Name         string   `json:"name"`
		Contact      string   `json:"contact"`
		SendTo       string   `json:"sendTo"`
		About        string   `json:"about"`
		Digest       string   `json:"digest"`
		LastDay      string   `json:"lastDay"`
		WantsSummary bool     `json:"wantsSummary"`
		Terms        []string `json:"terms"`
		Version      string   `json:"version"`
	}{s.Name, s.Contact, s.SendTo, s.About(), s.Digest(), lastDay, s.Result == studyfile.Summary, s.Terms(), r.Version}, "", "  ")
	return fmt.Appendf(nil, "export const study = %s;\n", text), err
}

// For returns the files of a release.
func (f Files) For(r Release) (Files, error) {
	files, at := maps.Clone(f), r.Time.UTC()
	version := fmt.Sprintf(`"%d.%d.%d"`, at.Year(), 100*int(at.Month())+at.Day(), 10000*at.Hour()+100*at.Minute()+at.Second())
	id, idErr := json.Marshal(r.AddonID())
	study, studyErr := r.studyScript()
	files["study.js"] = study
	files["manifest.json"] = []byte(strings.NewReplacer(`"VERSION"`, version, `"ID"`, string(id)).Replace(string(f["manifest.json"])))
	return files, errors.Join(idErr, studyErr)
}

// Pack writes an xpi, which is a zip archive.
func (f Files) Pack(path string) error {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		member, err := archive.Create(name)
		if err == nil {
			_, err = member.Write(f[name])
		}
		if err != nil {
			return err
		}
	}
	if err := archive.Close(); err != nil {
		return err
	}
	return os.WriteFile(path, packed.Bytes(), 0o644)
}
