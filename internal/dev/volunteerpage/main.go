// Volunteerpage joins Markdown files into one HTML page for the top of a release, beside its docs folder.
package main

import (
	"flag"
	"fmt"
	"html"
	"log"
	"os"
	"slices"
	"strings"
	"time"

	"pocketcache/internal/record/studyfile"

	"github.com/russross/blackfriday/v2"
)

const head = `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Taking part</title>
<style>body { font: 16px/1.5 system-ui, sans-serif; max-width: 46rem; margin: auto; padding: 1rem } img { max-width: 100%; border: 1px solid #ccc }
td, th { text-align: left; vertical-align: top; padding: .2rem .8rem .2rem 0 }</style>`

func main() {
	log.SetFlags(0)
	studyPath := flag.String("study", "", "a study file, to check and to begin with")
	flag.Parse()
	study, err := studyfile.LoadToHandOut(*studyPath, time.Now())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(head)
	if study.Name != "" {
		fmt.Printf("<h1>%s</h1>\n", html.EscapeString(study.Name))
		for _, paragraph := range slices.Concat([]string{study.About()}, study.Terms(), []string{"Send your file to: " + study.SendTo}) {
			fmt.Printf("<p>%s</p>\n", html.EscapeString(paragraph))
		}
	}
	for _, path := range flag.Args() {
		text, err := os.ReadFile(path)
		if err != nil {
			log.Fatal(err)
		}
		page := blackfriday.Run(text, blackfriday.WithExtensions(blackfriday.CommonExtensions|blackfriday.AutoHeadingIDs))
		fmt.Print(strings.NewReplacer(`href="privacy.md"`, `href="#privacy"`, `href="`, `href="docs/`, `src="`, `src="docs/`).Replace(string(page)))
	}
}
