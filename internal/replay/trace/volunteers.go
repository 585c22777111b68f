package trace

import (
	"fmt"
	"slices"

	"pocketcache/db"
	"pocketcache/internal/prose"
)

// This file decides which recordings are one person's.

// group divides the sources into parts. A recording and its own export land in
// one, where db.Merger refuses them.
func (in *Input) group() {
	others := -1
	byOrigin, bySpace := map[string]*volunteer{}, map[string]*volunteer{}
	superseded := in.dropSuperseded()
	for _, s := range in.sources {
		if s.Format != FormatRecording {
			if others < 0 {
				others, in.parts = len(in.parts), append(in.parts, part{})
			}
			in.parts[others].sources = append(in.parts[others].sources, s)
			continue
		}
		v := byOrigin[s.info.Origin]
		if v == nil {
			v = bySpace[s.info.IDSpace]
		}
		if v == nil {
			const highBits = 40 // above any serial number
			v = &volunteer{names: map[string]string{}, salt: db.ID(len(in.parts)+1) << highBits}
			in.parts = append(in.parts, part{volunteer: v})
		}
		v.superseded += superseded[s.info.Origin]
		delete(superseded, s.info.Origin)
		byOrigin[s.info.Origin], bySpace[s.info.IDSpace] = v, v
		v.sources = append(v.sources, s)
	}
	in.keepOnePartEach()
	uses := map[string]int{}
	for _, p := range in.parts {
		for i := 0; p.volunteer != nil && i < len(p.volunteer.sources); i++ {
			in.nameUsers(p.volunteer, p.volunteer.sources[i], uses)
			p.volunteer.sources[i].info.Runs = nil
		}
	}
}

// id returns the volunteer's, or "" unless a recorder made the files for one. A converted trace's users are only serial numbers.
func (v *volunteer) id() (id string) {
	for _, s := range v.sources {
		for _, run := range s.info.Runs {
			if s.info.Kind == db.Converted || id != "" && id != run.Volunteer {
				return ""
			}
			id = run.Volunteer
		}
	}
	return id
}

func (v *volunteer) bytes() (sum int64) {
	for _, s := range v.sources {
		sum += s.Bytes
	}
	return sum
}

// keepOnePartEach keeps the largest of a volunteer's recordings that can't be joined, lest they count as several people.
func (in *Input) keepOnePartEach() {
	largest := map[string]*volunteer{}
	for _, p := range in.parts {
		if v := p.volunteer; v != nil && v.id() != "" && (largest[v.id()] == nil || v.bytes() > largest[v.id()].bytes()) {
			largest[v.id()] = v
		}
	}
	in.parts = slices.DeleteFunc(in.parts, func(p part) bool {
		if p.volunteer == nil || p.volunteer.id() == "" || largest[p.volunteer.id()] == p.volunteer {
			return false
		}
		kept, others := largest[p.volunteer.id()], p.volunteer.sources
		kept.superseded += len(others) + p.volunteer.superseded
		for _, s := range others {
			in.warnings = append(in.warnings, OfOneVolunteer(s.Name, kept.sources[0].Name))
		}
		in.sources = slices.DeleteFunc(in.sources, func(s *source) bool { return slices.Contains(others, s) })
		return true
	})
}

// OfOneVolunteer warns that a file gives way to one of another recording.
func OfOneVolunteer(leftOut, kept string) string {
	return fmt.Sprintf("%s is left out, since one volunteer counts as one person, and it can't be joined with their %s, which is no smaller.", leftOut, kept)
}

// dropSuperseded leaves out the exports that a later one replaces, and counts them by origin.
func (in *Input) dropSuperseded() map[string]int {
	counts, byOrigin := map[string]int{}, map[string][]*source{}
	for _, s := range in.sources {
		if s.info.Kind == db.Exported {
			byOrigin[s.info.Origin] = append(byOrigin[s.info.Origin], s)
		}
	}
	in.sources = slices.DeleteFunc(in.sources, func(s *source) bool {
		kin := byOrigin[s.info.Origin]
		later := slices.IndexFunc(kin, func(other *source) bool { return other.info.Supersedes(&s.info) })
		if later < 0 {
			return false
		}
		counts[s.info.Origin]++
		warning := "%s is left out, since the same volunteer's later %s replaces it. Delete it: it may hold visits that they have erased."
		if kin[later].info.IsPartial() {
			warning = "%s is left out, since the volunteer has erased something after it. Their later %s holds only a period: ask for an export of the whole recording."
		}
		in.warnings = append(in.warnings, fmt.Sprintf(warning, s.Name, kin[later].Name))
		return true
	})
	return counts
}

func (in *Input) nameUsers(v *volunteer, s *source, uses map[string]int) {
	for _, run := range s.info.Runs {
		name := run.Volunteer
		if _, named := v.names[name]; named {
			continue
		}
		uses[name]++
		if uses[name] == 1 {
			v.names[name] = name
			continue
		}
		v.names[name] = fmt.Sprintf("%s#%d", name, uses[name])
		if s.info.Kind != db.Converted {
			in.warnings = append(in.warnings, fmt.Sprintf(
				"The ids in %s can't match those of the same volunteer's other files, so it counts as another user, %s.", s.Name, prose.Printable(v.names[name])))
		}
	}
}
