// Filecache keeps copies of files in a folder of limited size, under any policy that needs only their sizes.
// Try: go run . s3-fifo 100000 FILE...
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strconv"

	"pocketcache/policy"
)

// A fileCache holds the content. Its policy.Cache decides what stays. It is not safe for concurrent use.
type fileCache struct {
	folder  string
	cache   *policy.Cache
	objects map[string]uint32 // every name so far, since a policy may remember what it has evicted
	evicted []uint32          // whose files are still there
}

func newFileCache(folder string, spec policy.Spec, bytes int64) *fileCache {
	c := &fileCache{folder: folder, cache: spec.New(bytes, policy.Options{}), objects: map[string]uint32{}}
	c.cache.OnEvict(func(object uint32) { c.evicted = append(c.evicted, object) })
	return c
}

func (c *fileCache) path(object uint32) string { return filepath.Join(c.folder, fmt.Sprint(object)) }

// read returns the copy, or else loads the content and offers it to the cache.
func (c *fileCache) read(name string, load func(name string) ([]byte, error)) (content []byte, isHit bool, err error) {
	if _, known := c.objects[name]; !known {
		c.objects[name] = uint32(len(c.objects))
	}
	request := &policy.Request{Object: c.objects[name]}
	if c.cache.Contains(request.Object) {
		load = func(string) ([]byte, error) { return os.ReadFile(c.path(request.Object)) }
	}
	if content, err = load(name); err != nil {
		c.cache.Remove(request.Object)
		return nil, false, err
	}
	request.Size = int64(len(content))
	isHit = c.cache.Access(request)
	err = c.deleteEvicted()
	if !isHit && c.cache.Contains(request.Object) {
		err = errors.Join(err, c.store(request.Object, content))
	}
	return content, isHit, err
}

func (c *fileCache) deleteEvicted() (err error) {
	for _, object := range c.evicted {
		err = errors.Join(err, os.RemoveAll(c.path(object))) // a newcomer that was its own victim has no file
	}
	c.evicted = nil
	return err
}

func (c *fileCache) store(object uint32, content []byte) error {
	err := os.WriteFile(c.path(object), content, 0o600)
	if err != nil {
		c.cache.Remove(object)
		return errors.Join(err, os.RemoveAll(c.path(object)))
	}
	return nil
}

func main() {
	if len(os.Args) < 4 {
		log.Fatal("usage: filecache POLICY BYTES FILE...")
	}
	if err := run(os.Args[1], os.Args[2], os.Args[3:]); err != nil {
		log.Fatal(err)
	}
}

func run(policyName, size string, files []string) error {
	spec, specErr := policy.Parse(policyName)
	bytes, sizeErr := strconv.ParseInt(size, 10, 64)
	if err := errors.Join(specErr, sizeErr); err != nil {
		return err
	}
	folder, err := os.MkdirTemp("", "filecache")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	cache := newFileCache(folder, spec, bytes)
	for _, name := range files {
		_, isHit, err := cache.read(name, os.ReadFile)
		if err != nil {
			return err
		}
		fmt.Printf("%s: hit %t, %d bytes on disk\n", name, isHit, cache.cache.Used())
	}
	return nil
}
