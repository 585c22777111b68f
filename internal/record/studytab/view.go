package studytab

// A Stage decides the page's title, icon and parts.
type Stage string

// The stages.
const (
	Consent    Stage = "consent"
	Waiting    Stage = "waiting" // for the everyday browser's approval
	Recording  Stage = "recording"
	Paused     Stage = "paused"
	Failing    Stage = "failing"
	Finished   Stage = "finished"
	Unsaved    Stage = "unsaved"    // Finish has failed
	Over       Stage = "over"       // the study, whose result is yet to be saved
	Closed     Stage = "closed"     // the study, before the volunteer agreed
	Incomplete Stage = "incomplete" // the archive, so that nobody is asked to agree
	Left       Stage = "left"
)

// A View is all that the page shows. Every string is set as text.
type View struct {
	Stage     Stage    `json:"stage"`
	Detail    string   `json:"detail"`
	Message   string   `json:"message"` // the outcome of the last action
	About     string   `json:"about"`   // the study
	ID        string   `json:"id"`
	IsOver    bool     `json:"isOver"`
	Consent   []string `json:"consent"`
	MayChoose bool     `json:"mayChoose"` // the everyday browser

	Days     []Day  `json:"days"`
	Total    string `json:"total"`
	Example  string `json:"example"`
	Sites    []Site `json:"sites"`
	Excluded string `json:"excluded"`

	Saved        string   `json:"saved"`
	Content      string   `json:"content"` // of a summary
	SendTo       string   `json:"sendTo"`
	LastSaved    string   `json:"lastSaved"`    // if recording has gone on since
	Folders      []string `json:"folders"`      // to try after a failure
	Earlier      []string `json:"earlier"`      // saved files
	HasRecording bool     `json:"hasRecording"` // from before the consent that is asked for
	HasSaved     bool     `json:"hasSaved"`
	Leaving      string   `json:"leaving"` // what that means
	Farewell     string   `json:"farewell"`
	MayClose     bool     `json:"mayClose"` // the browser, after leaving
}

// A Day is one bar of the chart.
type Day struct {
	Name     string `json:"name"`
	Requests int64  `json:"requests"`
}

// A Site is that of an open tab, or one that was typed.
type Site struct {
	Name     string `json:"name"`
	Excluded bool   `json:"excluded"`
}

// An Action is a button that was pressed, by its data-do in page.html.
type Action struct {
	Name string `json:"name"`
	Text string `json:"text"` // a site or a folder
}
