package capture

// A reporter passes messages and progress to the caller from a goroutine of its
// own, so that a blocked terminal holds up neither pages nor commits.
type reporter struct {
	messages chan string
	statuses chan Status
	done     chan struct{}
}

func newReporter(notify func(string), progress func(Status)) *reporter {
	const backlog = 1024
	r := &reporter{make(chan string, backlog), make(chan Status, 1), make(chan struct{})}
	go func() {
		defer close(r.done)
		for {
			select {
			case message, open := <-r.messages:
				if !open {
					return
				}
				if notify != nil {
					notify(message)
				}
			case status := <-r.statuses:
				if progress != nil {
					progress(status)
				}
			}
		}
	}()
	return r
}

func (r *reporter) notify(message string) {
	select {
	case r.messages <- message:
	default:
	}
}

func (r *reporter) progress(status Status) {
	select {
	case r.statuses <- status:
	default:
	}
}

func (r *reporter) close() {
	close(r.messages)
	<-r.done
}
