package printable

import "testing"

func TestOnlyWhatCouldMisleadIsSpelledOut(t *testing.T) {
	const text = "Höhe \"α\" \\ \x1b[2J\u202e\xff\r\nnext"
	const want = `Höhe "α" \ \x1b[2J\u202e\xff\r`
	if got := Line(text); got != want+`\nnext` || Line(got) != got {
		t.Errorf("Line gave %s", got)
	}
	if got := Lines(text); got != want+"\nnext" {
		t.Errorf("Lines gave %s", got)
	}
}

func TestNoCellIsAFormula(t *testing.T) {
	for text, want := range map[string]string{
		"=A1": "'=A1", "; +1": ";' +1", "@x;-y": "'@x;'-y", "\t=1": `\t=1`, "a-b=c": "a-b=c",
	} {
		if got := Cell(text); got != want {
			t.Errorf("Cell(%q) = %q, want %q", text, got, want)
		}
	}
}
