package report

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Origin says how a report was made. Reports are passed on to other people, so the page has no path of this machine.
type Origin struct {
	Version, Command string
	Parameters       string   // The node's, as a parameter file.
	Paths            []string // The files that a message may name. The page has only their last elements.
}

// The one parameter that is a path.
var recordParameter = regexp.MustCompile(`(?m)^ *record: .*\n`)

func (o Origin) parameters() string { return recordParameter.ReplaceAllString(o.Parameters, "") }

// WithoutFolders leaves only the last element of each of the paths in a text.
func (o Origin) WithoutFolders(text string) string { return o.withoutFolders()(text) }

func (o Origin) withoutFolders() func(string) string {
	var folders []string
	for _, path := range o.Paths {
		if folder := filepath.Dir(filepath.Clean(path)); folder != "." && folder != string(filepath.Separator) {
			typed, _ := filepath.Split(strings.TrimRight(path, string(filepath.Separator)))
			folders = append(folders, regexp.QuoteMeta(folder+string(filepath.Separator)), regexp.QuoteMeta(typed))
		}
	}
	if len(folders) == 0 {
		return func(text string) string { return text }
	}
	slices.SortFunc(folders, func(a, b string) int { return cmp.Compare(len(b), len(a)) })

	// A pattern must be valid UTF-8. The replacement character matches any byte that is not.
	pattern := regexp.MustCompile(`(^|[\s"'(=])(?:` + string([]rune(strings.Join(folders, "|"))) + ")")
	return func(text string) string { return pattern.ReplaceAllString(text, "$1") }
}
