package replay

import "context"

// untilDone returns when the context ends, even if the work does not. Go can't stop a goroutine, so a policy that hangs is left behind.
func untilDone[T any](ctx context.Context, work func() (*T, error)) (*T, error) {
	type outcome struct {
		result *T
		err    error
	}
	finished := make(chan outcome, 1)
	go func() {
		result, err := work()
		finished <- outcome{result, err}
	}()
	select {
	case o := <-finished:
		return o.result, o.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
