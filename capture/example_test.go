package capture_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"pocketcache/capture"
)

// Record an hour in a new browser window. A program should ask its user in Consent.
func ExampleRecord() {
	status, err := capture.Record(context.Background(), capture.Options{
		Duration: time.Hour,
		Consent:  func() error { return nil },
		Notify:   func(message string) { fmt.Println(message) },
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(status.Requests, "requests are in", status.Recording)
}

// Nothing is recorded, and no browser starts, without consent.
func ExampleRecord_consent() {
	home, err := os.MkdirTemp("", "example-")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(home)
	status, err := capture.Record(context.Background(), capture.Options{
		Home:    home,
		Consent: func() error { return errors.New("the volunteer said no") },
	})
	fmt.Println(status.Requests, "requests:", err)
	// Output: 0 requests: the volunteer said no
}
