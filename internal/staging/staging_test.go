package staging_test

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/sensorselector/sensor-selector/internal/staging"
)

func TestAFileAppearsOnlyWhenCommitted(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "results")
	content := func() string {
		text, _ := os.ReadFile(filepath.Join(path, "a.txt")) // No file reads as empty.
		return string(text)
	}

	for _, step := range []struct {
		text          string
		commit        bool
		before, after string
	}{{"first", true, "", "first"}, {"second", false, "first", "first"}, {"third", true, "first", "third"}} {
		folder, err := staging.New(path)
		if err != nil {
			t.Fatal(err)
		}
		file, err := folder.Create("a.txt")
		if err == nil {
			_, err = io.WriteString(file, step.text)
		}
		before := content()
		if err == nil && step.commit {
			err = folder.Commit()
		}
		folder.Discard()

		entries, _ := os.ReadDir(path)
		if err != nil || before != step.before || content() != step.after || len(entries) != 1 {
			t.Errorf("%+v: the file went from %q to %q, among %v (%v)", step, before, content(), entries, err)
		}
	}
}
