package trace

import (
	"archive/zip"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"pocketcache/internal/prose"
)

// attachment is how Playwright names the bodies that it packs beside a HAR.
var attachment = regexp.MustCompile(`^[0-9a-f]{40}(\.\w+)?$`)

// zipMembers passes on each file of a zip archive, in the order of their names.
func zipMembers(archive *content, visit func(name string, r io.Reader) error) error {
	file, size, release, err := archive.seekable()
	if err != nil {
		return err
	}
	defer release()
	directory, err := zip.NewReader(file, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is extracted
		return errors.New("the zip archive is damaged or cut short; copy or download it again, or if it is a spreadsheet, save it as CSV")
	}
	has := func(is func(name string) bool) bool {
		return slices.ContainsFunc(directory.File, func(f *zip.File) bool { return is(f.Name) })
	}
	if has(func(name string) bool { return name == "[Content_Types].xml" || name == "META-INF/manifest.xml" }) {
		return fmt.Errorf("%w: it is a spreadsheet or another Office file; save it as CSV", errForeign)
	}
	hasHAR := has(func(name string) bool { return path.Ext(name) == ".har" })
	slices.SortStableFunc(directory.File, func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) })
	for _, member := range directory.File {
		const encrypted = 1
		if !member.Mode().IsRegular() || hasHAR && attachment.MatchString(path.Base(member.Name)) {
			continue
		}
		r, err := member.Open()
		if err != nil || member.Flags&encrypted != 0 {
			return fmt.Errorf("%s is locked with a password, damaged, or packed in a way that can't be read; unpack the archive, and name the folder", prose.Printable(member.Name))
		}
		if err := cmp.Or(visit(member.Name, memberReader{r}), archiveError(r.Close())); err != nil {
			return err
		}
	}
	return nil
}

// seekable copies the content to a temporary file, unless it is a plain file already. A zip archive has its list at its end.
func (c *content) seekable() (file *os.File, size int64, release func(), err error) {
	if file, isFile := c.file.(*os.File); isFile && c.length > 0 {
		return file, c.length, func() {}, nil
	}
	if file, err = os.CreateTemp("", "pocketcache-*.zip"); err != nil {
		return nil, 0, nil, err
	}
	release = func() {
		_ = file.Close()
		_ = os.Remove(file.Name()) // nothing more can be done
	}
	size, err = io.Copy(file, io.LimitReader(c, maxCopiedZip+1))
	if err == nil && size > maxCopiedZip {
		err = fmt.Errorf("a zip archive in a pipe, or packed again, passes the limit of %d GiB; save it as a file of its own", maxCopiedZip>>30)
	}
	if err != nil {
		release()
	}
	return file, size, release, err
}
