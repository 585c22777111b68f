package db_test

import (
	"fmt"
	"os"
	"path/filepath"

	"pocketcache/db"
)

// Write a recording, and read it back.
func Example() {
	dir, err := os.MkdirTemp("", "example-")
	check(err)
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "made.db")

	writer, err := db.Create(path, db.Traits{Synthetic: true})
	check(err)
	record := db.NewRecord()
	record.URL, record.Status, record.BodyBytes = 1, 200, 4096
	check(writer.Add(writer.AddRun(db.Run{}), &record))
	check(writer.Close())

	reader, err := db.Open(path)
	check(err)
	defer reader.Close()
	check(reader.Each(func(e *db.Entry) error {
		fmt.Println("status", e.Status, "with", e.BodyBytes, "bytes")
		return nil
	}))
	// Output: status 200 with 4096 bytes
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
