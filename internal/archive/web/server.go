// Package web serves an archive to a browser: an embedded page, the JSON API behind it, and the recordings' audio.
// docs/serve.md describes the API.
package web

import (
	"cmp"
	"embed"
	"encoding/json"
	"io/fs"
	"net"
	"net/http"
	"net/netip"
	"os"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/lattent/lattent/internal/archive"
)

//go:embed page
var page embed.FS

// DefaultTimeout is how long a query may take, with its wait for a turn.
const DefaultTimeout = 10 * time.Second

const (
	longestRequest = 16 << 10 // bytes of address and headers
	slowestClient  = 30 * time.Second
	policy         = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; media-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'self'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"
)

// A Config says what to serve, and to whom.
type Config struct {
	Archive *archive.Archive
	Name    string   // of the archive, for the page
	Audio   *os.Root // or nil
	Hosts   []string // that requests may name, besides localhost and the address that they came to
	Edit    bool     // whether requests may correct the archive
	Timeout time.Duration
	Warn    func(string) // is told of faults that are not the client's
}

type server struct {
	Config
	turns   turns
	listing listing
	writing sync.Mutex
}

// NewServer returns a server that is ready to be given a listener.
func NewServer(config Config) *http.Server {
	config.Timeout = cmp.Or(config.Timeout, DefaultTimeout)
	s := &server{Config: config, turns: newTurns()}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /", servePage)
	routes.HandleFunc("GET /api/{endpoint}", s.serveAPI)
	routes.HandleFunc("GET /audio", s.serveMedia)
	routes.HandleFunc("GET /export/{what}", s.serveDownload)
	routes.HandleFunc("POST /api/corrections", s.editing(s.serveCorrect))
	routes.HandleFunc("DELETE /api/corrections/{id}", s.editing(s.serveUndo))
	return &http.Server{Handler: s.guard(routes), MaxHeaderBytes: longestRequest, ReadHeaderTimeout: slowestClient, IdleTimeout: 2 * slowestClient}
}

func (s *server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", policy)
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("Cache-Control", "no-cache")
		switch {
		case !s.answersTo(r):
			refuse(w, http.StatusForbidden, "this server does not answer to that host name; allow it with --host")
		case r.ContentLength != 0 && (r.Method != http.MethodPost || r.URL.Path != "/api/corrections"):
			header.Set("Connection", "close")
			refuse(w, http.StatusMethodNotAllowed, "only a correction may have a body")
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// answersTo checks the Host header. Otherwise any site could point a name of its own at this machine, and read the archive.
// The port may be any, since a tunnel changes it.
func (s *server) answersTo(r *http.Request) bool {
	host, _, err := net.SplitHostPort(r.Host)
	if err != nil {
		host = strings.Trim(r.Host, "[]")
	}
	if address, err := netip.ParseAddr(host); err == nil {
		local, _ := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
		if address.IsLoopback() || local != nil && local.AddrPort().Addr().Unmap() == address.Unmap() {
			return true
		}
	}
	named := func(name string) bool { return strings.EqualFold(strings.TrimSuffix(host, "."), name) }
	return named("localhost") || slices.ContainsFunc(s.Hosts, named)
}

// The machine's own table of types is not used: a wrong one there would keep the browser from running the scripts.
var pageTypes = map[string]string{".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}

func servePage(w http.ResponseWriter, r *http.Request) {
	name := cmp.Or(strings.TrimPrefix(r.URL.Path, "/"), "index.html")
	data, err := fs.ReadFile(page, "page/"+name)
	if err != nil {
		refuse(w, http.StatusNotFound, "there is no such page")
		return
	}
	send(w, http.StatusOK, pageTypes[path.Ext(name)], data)
}

func refuse(w http.ResponseWriter, status int, message string) {
	data, _ := json.Marshal(map[string]string{"error": message}) // a string always has a form in JSON
	send(w, status, "application/json", append(data, '\n'))
}

func send(w http.ResponseWriter, status int, contentType string, data []byte) {
	// The server itself has no such deadline, since audio is read as slowly as it is played.
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(slowestClient))
	w.Header().Set("Content-Type", contentType+"; charset=utf-8")
	w.WriteHeader(status)
	w.Write(data)
}
