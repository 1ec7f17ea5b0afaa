package textfile

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEveryEncodingAndLineEndGivesTheSameText(t *testing.T) {
	const clean = "# α in m², 고도 🛰\nalpha: 6\n"
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM),
		utf32.UTF32(utf32.BigEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	}

	for _, enc := range encodings {
		for _, lineEnd := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			raw, err := enc.NewEncoder().Bytes([]byte(strings.ReplaceAll(clean, "\n", lineEnd)))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := Decode(raw); err != nil || string(got) != clean {
				t.Errorf("%v with %q: got %q, %v", enc, lineEnd, got, err)
			}
		}
	}
}

func TestWhatIsNotTextIsRefusedWithTheFileAndTheCause(t *testing.T) {
	for raw, want := range map[string]string{
		"a: 1\r\n# 5\xb0\r\n":   "line 2 is not valid UTF-8",
		"\xff\xfea\x00b":        "damaged UTF-16",
		"\xff\xfe\x00\xd8a\x00": "damaged UTF-16",
		"SQLite format 3\x00":   "not a text file",
	} {
		path := filepath.Join(t.TempDir(), "input.yaml")
		if err := os.WriteFile(path, []byte(raw), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Read(path); err == nil || !strings.Contains(err.Error(), path+": "+want) {
			t.Errorf("%q: got %v, want %q", raw, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xef\xbb\xbfa\r\n"))
	f.Add([]byte("\xfe\xff\x00a\xd8\x3d\xde\x00"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		if text, err := Decode(raw); err == nil && (!utf8.Valid(text) || bytes.ContainsAny(text, "\r\x00")) {
			t.Errorf("%q gave %q", raw, text)
		}
	})
}
