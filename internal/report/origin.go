package report

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
)

// WithoutFolders leaves only the last element of some paths in a text, since a report is passed on to other people.
func WithoutFolders(text string, paths ...string) string {
	var folders []string
	for _, path := range paths {
		if folder := filepath.Dir(filepath.Clean(path)); folder != "." && folder != string(filepath.Separator) {
			given, _ := filepath.Split(path) // A message may have it as it was typed.
			folders = append(folders, folder+string(filepath.Separator), given)
		}
	}
	slices.SortFunc(folders, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	for _, folder := range folders {
		if pattern, err := regexp.Compile(`(^|[\s"'(=])` + regexp.QuoteMeta(folder)); err == nil {
			text = pattern.ReplaceAllString(text, "$1")
		}
	}
	return text
}
