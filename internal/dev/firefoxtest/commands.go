package firefoxtest

import (
	"cmp"
	"encoding/json"
	"fmt"
)

// Open loads a URL in the present tab, and waits for its load event.
func (f *Firefox) Open(url string) error { return f.do("WebDriver:Navigate", parameters{URL: url}) }

// Back presses the browser's button.
func (f *Firefox) Back() error { return f.do("WebDriver:Back", parameters{}) }

// A Tab names one.
type Tab string

// Tab returns the present one.
func (f *Firefox) Tab() (Tab, error) {
	return valueOf[Tab](f, "WebDriver:GetWindowHandle", parameters{})
}

// Tabs returns all that are open, the latest last.
func (f *Firefox) Tabs() (tabs []Tab, err error) {
	result, err := f.remote.call("WebDriver:GetWindowHandles", parameters{})
	if err == nil {
		err = json.Unmarshal(result, &tabs)
	}
	return tabs, err
}

// NewTab opens an empty tab, or with private a private window, and makes it the present one.
func (f *Firefox) NewTab(private bool) (Tab, error) {
	var opened struct{ Handle Tab }
	result, err := f.remote.call("WebDriver:NewWindow", parameters{Type: map[bool]string{false: "tab", true: "window"}[private], Private: private})
	if err == nil {
		err = json.Unmarshal(result, &opened)
	}
	if err != nil {
		return "", err
	}
	return opened.Handle, f.Show(opened.Handle)
}

// Show makes a tab the present one.
func (f *Firefox) Show(tab Tab) error {
	return f.do("WebDriver:SwitchToWindow", parameters{Handle: string(tab)})
}

// Evaluate runs the body of an async function in the present tab.
func Evaluate[T any](f *Firefox, body string) (T, error) {
	return valueOf[T](f, "WebDriver:ExecuteScript", parameters{Script: "return (async () => {" + body + "})()"})
}

// EvaluateInside runs it as Firefox's own code.
func EvaluateInside[T any](f *Firefox, body string) (value T, err error) {
	if err := f.do("Marionette:SetContext", parameters{Value: "chrome"}); err != nil {
		return value, err
	}
	value, err = Evaluate[T](f, body)
	return value, cmp.Or(err, f.do("Marionette:SetContext", parameters{Value: "content"}))
}

// Click fails unless a person could click the element at an XPath.
func (f *Firefox) Click(path string) error { return f.doAt(path, "WebDriver:ElementClick", "") }

// Type presses keys in the element at an XPath.
func (f *Firefox) Type(path, text string) error {
	return f.doAt(path, "WebDriver:ElementSendKeys", text)
}

func (f *Firefox) doAt(path, command, text string) error {
	element, err := valueOf[map[string]string](f, "WebDriver:FindElement", parameters{Using: "xpath", Value: path})
	for _, id := range element {
		err = f.do(command, parameters{ID: id, Text: text})
	}
	return err
}

// Screenshot returns the whole page as a PNG.
func (f *Firefox) Screenshot() ([]byte, error) {
	return valueOf[[]byte](f, "WebDriver:TakeScreenshot", parameters{})
}

// Install adds an add-on for good, or updates it, and returns the address of its folder.
func (f *Firefox) Install(xpi string) (address string, err error) {
	id, err := valueOf[string](f, "Addon:Install", parameters{Path: xpi})
	if err != nil {
		return "", err
	}
	return EvaluateInside[string](f, fmt.Sprintf("return WebExtensionPolicy.getByID(%q).getURL()", id))
}
