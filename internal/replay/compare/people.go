package compare

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"io"

	"pocketcache/internal/replay/curves"
	"pocketcache/internal/replay/simulation"
)

// A PeopleWriter writes each user's results as they are ready, so that none need be kept.
type PeopleWriter interface {
	// Add is an [Input.EachPerson].
	Add(*simulation.Result, *simulation.Person)
	// Finish writes the rest, and returns the first error.
	Finish(*Result) error
}

type peopleCSV struct {
	out   *csv.Writer
	begun bool
}

// NewPeopleCSV writes a row for each user, policy and size.
func NewPeopleCSV(w io.Writer) PeopleWriter {
	return &peopleCSV{out: csv.NewWriter(bufio.NewWriterSize(w, 1<<16))}
}

func (c *peopleCSV) Add(frame *simulation.Result, p *simulation.Person) {
	if !c.begun {
		_ = c.out.Write(curves.PersonHeader) // Finish reports any error
		c.begun = true
	}
	for _, row := range curves.PersonRows(frame, p) {
		_ = c.out.Write(row)
	}
}

func (c *peopleCSV) Finish(*Result) error {
	c.out.Flush()
	return c.out.Error()
}

type peopleJSON struct {
	out   *bufio.Writer
	begun bool
}

// NewPeopleJSON is [Result.WriteJSON] with the field per_user, which comes first.
func NewPeopleJSON(w io.Writer) PeopleWriter { return &peopleJSON{out: bufio.NewWriter(w)} }

func (j *peopleJSON) Add(frame *simulation.Result, p *simulation.Person) {
	person := personJSON{User: p.Name, Days: p.Days, Unlimited: curves.SavingsOf(p.Unlimited)}
	for i := range frame.Cells {
		cell := curves.CellOf(&frame.Cells[i], frame.Cells[i].Size.Capacity(p.DistinctBytes))
		person.Results = append(person.Results, personCellJSON{cell, curves.SavingsOf(p.Cells[i].Savings)})
	}
	text, _ := json.MarshalIndent(person, "    ", "  ") // its numbers are finite
	before := ",\n    "
	if !j.begun {
		before, j.begun = "{\n  \"per_user\": [\n    ", true
	}
	_, _ = j.out.Write(append([]byte(before), text...)) // Flush reports any error
}

func (j *peopleJSON) Finish(r *Result) error {
	var rest bytes.Buffer
	if err := r.WriteJSON(&rest); err != nil {
		return err
	}
	_, _ = j.out.Write(append([]byte("\n  ],"), rest.Bytes()[len("{"):]...))
	return j.out.Flush()
}
