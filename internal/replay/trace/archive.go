package trace

import (
	"archive/tar"
	"archive/zip"
	"compress/flate"
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/trace/stream"
)

var (
	errPackedRecording = errors.New("volunteers' results can't be read from an archive that comes through a pipe or holds other traces too; unpack it, and name the folder")
	errEnough          = errors.New("no more is needed")
)

// eachMember visits the traces in an archive, and returns the names of its other files.
func eachMember(ctx context.Context, archive *content, opts Options, visit func(*content) error) (others []string, err error) {
	members := tarMembers
	if archive.format.name == formatZip {
		members = zipMembers
	}
	err = members(archive, func(name string, r io.Reader) error {
		inside := strings.TrimLeft(path.Clean("/"+name), "/")
		if slices.ContainsFunc(strings.Split(inside, "/"), isClutter) {
			return ctx.Err()
		}
		name = archive.name + "/" + prose.Printable(inside)
		member, err := openContent(watched{ctx, r, nil}, name, 0, opts)
		if errors.Is(err, errForeign) {
			others = append(others, name)
			return nil
		}
		if err == nil {
			err = visit(member)
			member.close()
		}
		return inFile(ctx, name, err)
	})
	return others, err
}

func tarMembers(archive *content, visit func(name string, r io.Reader) error) error {
	for members := tar.NewReader(archive); ; {
		header, err := members.Next()
		switch {
		case errors.Is(err, io.EOF):
			// A compressed file's checksum lies beyond the archive's end.
			_, err = io.Copy(io.Discard, archive)
			return err
		case err != nil && !errors.Is(err, tar.ErrInsecurePath): // nothing is extracted
			return archiveError(err)
		case header.Typeflag == tar.TypeReg:
			if err := visit(header.Name, memberReader{members}); err != nil {
				return err
			}
		}
	}
}

type memberReader struct{ io.Reader }

func (m memberReader) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	return n, archiveError(err)
}

func archiveError(err error) error {
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%w: the archive stops early; copy or download it again", stream.ErrCutShort)
	case errors.Is(err, tar.ErrHeader), errors.Is(err, zip.ErrChecksum), errors.Is(err, zip.ErrFormat), errors.As(err, new(flate.CorruptInputError)):
		return errors.New("the archive is damaged; copy or download it again")
	}
	return err
}

// addArchive takes an archive's format from its first trace. Volunteers' results count as files of their own. A pipe can't be looked into.
func (in *Input) addArchive(ctx context.Context, s *source, c *content) error {
	if s.pipe != nil {
		in.sources = append(in.sources, s)
		return nil
	}
	results, err := in.addResults(ctx, s, c, 1)
	switch {
	case errors.Is(err, errEnough) && results > 0:
		return errPackedRecording
	case errors.Is(err, errEnough):
		in.sources = append(in.sources, s)
		return nil
	case err == nil && results == 0:
		return fmt.Errorf("%w: the archive holds none; unpack it, and name a file to learn why", errForeign)
	}
	return err
}

// addResults ends with errEnough at any other trace, whose format the archive then has.
func (in *Input) addResults(ctx context.Context, archive *source, c *content, depth int) (results int, err error) {
	others, err := eachMember(ctx, c, in.opts, func(member *content) error {
		switch archive.Format = member.format.name; {
		case archive.Format == formatEmpty:
			return nil
		case archive.Format == FormatRecording, archive.Format == FormatSummary:
			results++
			member.Packed = true
			s := &source{File: File{Name: member.name, Path: archive.Path}}
			return in.unlessDamaged(ctx, inFile(ctx, s.Name, in.addContent(ctx, s, member)))
		case (archive.Format == formatZip || archive.Format == formatTar) && depth < maxArchives:
			more, err := in.addResults(ctx, archive, member, depth+1)
			results += more
			return err
		}
		return errEnough
	})
	if results > 0 {
		in.leftOut = append(in.leftOut, others...)
	}
	return results, err
}

func (l *loader) readArchive(ctx context.Context, c *content, depth int) error {
	if depth == maxArchives {
		return fmt.Errorf("archives are nested past the limit of %d; unpack them first", maxArchives)
	}
	others, err := eachMember(ctx, c, l.opts, func(member *content) error { return l.readContent(ctx, member, depth+1) })
	l.leftOut = append(l.leftOut, others...)
	return err
}
