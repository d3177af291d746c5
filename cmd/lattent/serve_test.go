package main

import (
	"bufio"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

func indexExample(t *testing.T, db, name string) {
	testenv.Run(t, "lattent", testenv.Root("testdata"), "lattent", "index", "--db", db, "--segments", "segments", "--metadata", "recordings.csv", "lattices/"+name+".slf")
}

// startServer returns what searches the server's archive.
func startServer(t *testing.T, db string) (search func(query string) string) {
	get := startServerOf(t, "lattent", db)
	return func(query string) string { return get("api/search?q=" + query) }
}

func startServerOf(t *testing.T, program, db string) (get func(route string) string) {
	server := exec.CommandContext(t.Context(), program, "serve", "--db", db, "--listen", ":0")
	printed, _ := server.StdoutPipe()
	must(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() }) // the end of the test has killed it
	site, _ := bufio.NewReader(printed).ReadString('\n')
	if !strings.HasPrefix(site, "http://127.0.0.1:") {
		t.Fatalf("it listens at %q", site)
	}
	return func(route string) string {
		response, err := http.Get(strings.TrimSpace(site) + route)
		must(t, err)
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		return string(body)
	}
}

func TestServeListensOnLoopbackAndSeesTheArchiveGrow(t *testing.T) {
	t.Parallel()
	db := filepath.Join(t.TempDir(), "news.db")
	indexExample(t, db, "annan-visit")
	search := startServer(t, db)
	const query = "Tokyo&meta.programme=Business+Day"
	before := search(query)
	indexExample(t, db, "tokyo-shares")
	if after := search(query); before != "[]\n" || !strings.Contains(after, `"recording":"business-2005-04-08"`) {
		t.Errorf("it found %s and then %s", before, after)
	}
	if files, _ := os.ReadDir(filepath.Dir(db)); len(files) != 1 {
		t.Errorf("with no writer, the archive is %v", files)
	}
}

func TestServeOpensAnArchiveThatIsMovedOverItsOwn(t *testing.T) {
	t.Parallel()
	db, other := filepath.Join(t.TempDir(), "news.db"), filepath.Join(t.TempDir(), "other.db")
	indexExample(t, db, "annan-visit")
	search := startServer(t, db)
	indexExample(t, db, "tokyo-shares")
	before := search("Tokyo")
	indexExample(t, other, "mosul-market")
	if err := os.Rename(other, db); err != nil {
		t.Skip("this system does not replace a file that is open:", err)
	}
	if tokyo, mosul := search("Tokyo"), search("Mosul"); before == "[]\n" || tokyo != "[]\n" || !strings.Contains(mosul, "mosul-market") {
		t.Errorf("it found %s, and then %s and %s", before, tokyo, mosul)
	}
	testenv.Run(t, "lattent", "", "lattent", "search", "--verify", "--db", db, "Mosul")
}
