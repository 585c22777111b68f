// Packaddon is the work of scripts/addon. It runs in the project's folder.
package main

import (
	"flag"
	"log"
	"time"

	"pocketcache/internal/dev/addonbuild"
	"pocketcache/internal/record/studyfile"
)

func main() {
	log.SetFlags(0)
	release := addonbuild.Release{Time: time.Now()}
	study, out := flag.String("study", "", "a study file"), flag.String("out", "", "the xpi to write")
	flag.StringVar(&release.Version, "version", "", "of pocketcache")
	flag.StringVar(&release.ID, "id", "", "the add-on's id")
	flag.Parse()
	if err := pack(release, *study, *out); err != nil {
		log.Fatal(err)
	}
}

func pack(release addonbuild.Release, study, out string) (err error) {
	if release.Study, err = studyfile.LoadToHandOut(study, release.Time); err != nil {
		return err
	}
	files, err := addonbuild.Compile("addon")
	if err != nil {
		return err
	}
	if files, err = files.For(release); err != nil {
		return err
	}
	return files.Pack(out)
}
