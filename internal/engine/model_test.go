package engine

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func fileBytes(content io.WriterTo) []byte {
	var file bytes.Buffer
	must(content.WriteTo(&file))
	return file.Bytes()
}

func saved(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "saved.model")
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestModelFileRoundTrip(t *testing.T) {
	model := smallModel()
	model.Tuning.Estimated, model.Tuning.TextBias = Weights{7, -1, 2, 0.3, 0.5, 0.25, new(0.1)}, -0.25
	opened := must(OpenModel(saved(t, fileBytes(model))))
	defer opened.Close()
	l := choice("", "a=-1 p=0.4", "a=-2 p=0.6")
	want, got := must(New(Config{Model: model}).Decode(l)), must(New(Config{Model: opened}).Decode(l))
	if !reflect.DeepEqual(opened.Tuning, model.Tuning) || !reflect.DeepEqual(got, want) || !bytes.Equal(fileBytes(opened), fileBytes(model)) {
		t.Errorf("got %+v under %+v, want %+v", got, opened.Tuning, want)
	}
}

func TestWrongAndDamagedFilesAreRefusedByName(t *testing.T) {
	whole := fileBytes(smallModel())
	flipped := slices.Clone(whole)
	flipped[len(flipped)/2] ^= 1
	for name, c := range map[string]struct {
		data  []byte
		cause string
	}{
		"empty":       {nil, "not a model"},
		"ARPA":        {[]byte("\\data\\\n"), "--lm"},
		"compiled LM": {fileBytes(prefersRight()), "this is a language model"},
		"cut":         {whole[:len(whole)/2], "cut short"},
		"flipped bit": {flipped, "damaged"},
	} {
		path := saved(t, c.data)
		if _, err := OpenModel(path); err == nil || !strings.HasPrefix(err.Error(), path+": ") || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestEachCallerGetsItsOwnEnglishTuning(t *testing.T) {
	changed := must(English())
	changed.Tuning.TextBias++
	if err := changed.Close(); err != nil || must(English()).Tuning == changed.Tuning {
		t.Errorf("the built-in model was changed, or failed to close: %v", err)
	}
}
