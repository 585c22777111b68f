package trace

import (
	"context"
	"errors"
)

var errNoRecordings = errors.New("recordings can't be read yet")

type volunteer struct{}

func (in *Input) addRecording(context.Context, *source, *content) error { return errNoRecordings }

func (in *Input) group(context.Context) error {
	in.parts = []part{{sources: in.sources}}
	return nil
}

func (v *volunteer) read(context.Context, *builder, *meter) error { return errNoRecordings }
