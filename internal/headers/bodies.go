package headers

import "regexp"

// LongestKeptBody is the most bytes of a script or a style sheet that a tour writes, and that a check compares.
const LongestKeptBody = 16 << 20

var scriptOrStyle = regexp.MustCompile(`(?i)^\s*(text/css|(text|application)/(x-)?(java|ecma)script)\b`)

// IsScriptOrStyle takes a Content-Type.
func IsScriptOrStyle(contentType string) bool { return scriptOrStyle.MatchString(contentType) }
