// Package printable makes text from a file or from another node safe to show.
package printable

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Line spells out control characters, direction overrides and broken UTF-8, so that text cannot steer a terminal,
// forge a line of a log or disguise itself. Applying it twice changes nothing more.
func Line(text string) string {
	var result strings.Builder
	for len(text) > 0 {
		char, size := utf8.DecodeRuneInString(text)
		if unicode.IsGraphic(char) && (char != utf8.RuneError || size > 1) {
			result.WriteString(text[:size])
		} else {
			result.WriteString(strings.Trim(strconv.QuoteToASCII(text[:size]), `"`))
		}
		text = text[size:]
	}
	return result.String()
}

// Lines is [Line] for text that may have several.
func Lines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = Line(line)
	}
	return strings.Join(lines, "\n")
}

var formulaStart = regexp.MustCompile(`(^|;)( *"*[=+@-])`)

// Cell is [Line] for a CSV file. An apostrophe keeps a spreadsheet from taking the text for a formula, also one that
// splits its cells at semicolons.
func Cell(text string) string { return formulaStart.ReplaceAllString(Line(text), "$1'$2") }
