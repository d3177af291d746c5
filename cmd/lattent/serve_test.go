package main

import (
	"bufio"
	"io"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/testenv"
)

func TestServeListensOnLoopbackAndSeesTheArchiveGrow(t *testing.T) {
	db := filepath.Join(t.TempDir(), "news.db")
	index := func(lattice string) {
		testenv.Run(t, "lattent", testenv.Root("testdata"), "lattent", "index", "--db", db, "--segments", "segments", "--metadata", "recordings.csv", lattice)
	}
	index("lattices/annan-visit.slf")
	server := exec.CommandContext(t.Context(), "lattent", "serve", "--db", db, "--listen", ":0")
	printed, _ := server.StdoutPipe()
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() }) // the end of the test has killed it
	site, _ := bufio.NewReader(printed).ReadString('\n')
	if !strings.HasPrefix(site, "http://127.0.0.1:") {
		t.Fatalf("it listens at %q", site)
	}
	search := func() string {
		response, err := http.Get(strings.TrimSpace(site) + "api/search?q=Tokyo&meta.programme=Business+Day")
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		return string(body)
	}
	before := search()
	index("lattices/tokyo-shares.slf")
	if after := search(); before != "[]\n" || !strings.Contains(after, `"recording":"business-2005-04-08"`) {
		t.Errorf("it found %s and then %s", before, after)
	}
}
