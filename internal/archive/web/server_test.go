package web

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"
)

// fetch gets a path. The Host header may be changed, but the request always goes to the test's own server.
func fetch(t *testing.T, server *httptest.Server, path string, header ...string) (*http.Response, string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, server.URL+path, nil)
	must(t, err)
	if len(header) > 0 {
		request.Header.Set(header[0], header[1])
		request.Host = request.Header.Get("Host")
	}
	response, err := server.Client().Do(request)
	must(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	must(t, err)
	return response, string(body)
}

func expect(t *testing.T, server *httptest.Server, path string, status int, parts ...string) {
	t.Helper()
	response, body := fetch(t, server, path)
	if response.StatusCode != status {
		t.Errorf("%.100s gives status %d, not %d: %.300s", path, response.StatusCode, status, body)
	}
	for _, part := range parts {
		var found bool
		_, body, found = strings.Cut(body, part)
		if !found {
			t.Errorf("%.100s lacks %s in its place", path, part)
			return
		}
	}
}

func TestEndpoints(t *testing.T) {
	server := serve(t, nil)
	for path, parts := range map[string][]string{
		"archive":                     {`"name":"news.db","audio":true,"recordings":9`, `["LOC","PER"`, `"first_date":"2005-03-14"`, `"Weather","World News",`},
		"search?q=Annan":              {`"recording":"morning","start":12.5,"end":13`, `"found":"transcript"`, `"heard":"hannan"`, `"found":"lattice"`},
		"timeline?q=annan":            {`[{"date":"2005-03-14","hits":1`, `{"date":"2006-07-02","hits":1`},
		"suggest?q=ann":               {`[{"text":"kofi annan","type":"PER","mentions":1}]`},
		"entities?type=LOC&from=2006": {`[{"text":"new york","type":"LOC","mentions":1}]`},
		"together?q=Kofi+Annan":       {`[{"text":"nairobi","type":"LOC","mentions":1}]`},
		"recordings?meta.programme=world+news&skip=1": {`[{"id":"morning"`},
		"transcript?recording=long&holding=u79":       {`"skipped":60`, `"word":"gale","start":350`},
		"alternatives?id=u2&position=1":               {`[{"word":"hannan","start":20.5,"end":21`, `"chosen":true},{"word":"annan"`, `"chosen":false}]`},
	} {
		expect(t, server, "/api/"+path, http.StatusOK, parts...)
	}
	for query, want := range map[string]int{
		"q=annan": 2, "q=annan&limit=1": 1, "q=annan&to=2005": 1, "q=annan&recording=evening": 1, "q=annan&min_score=0.9": 1,
		"q=annan&type=LOC": 0, "q=annan&meta.programme=Weather": 0, "q=annan&type=&meta.programme=": 2, "q=wind&limit=1000": 119,
		"q=%22annan%22*": 2, "q=annan+OR+wind": 0, "q=%27%29+--": 0, "q=annan&meta.x%27=%27+OR+1": 0, "q=%00": 0,
	} {
		if response, body := fetch(t, server, "/api/search?"+query); response.StatusCode != http.StatusOK || strings.Count(body, `"score"`) != want {
			t.Errorf("%s should have %d hits: %.300s", query, want, body)
		}
	}
}

func TestBadRequests(t *testing.T) {
	server := serve(t, nil)
	for path, cause := range map[string]string{
		"search":                                 "q is missing",
		"search?q=" + strings.Repeat("a", 501):   "longer than 500 bytes",
		"suggest?q=" + strings.Repeat("a", 501):  "longer than 500 bytes",
		"search?q=a&limit=1001":                  "from 1 to 1000",
		"search?q=a&limit=0":                     "from 1 to 1000",
		"search?q=a&min_score=NaN":               "from 0 to 1",
		"search?q=annan&from=03/04/2008":         "two meanings",
		"search?q=a&sound=yes":                   "auto, always or never",
		"search?q=a&programme=Weather":           "no parameter",
		"search?q=a&q=b":                         "more than once",
		"search?q=%ff":                           "UTF-8",
		"search?q=%zz":                           "escape",
		"transcript?recording=long&limit=201":    "from 1 to 200",
		"alternatives?id=u2&position=-1":         "whole number",
		"recordings?skip=9999999999999999999999": "whole number",
	} {
		expect(t, server, "/api/"+path, http.StatusBadRequest, `{"error":`, cause)
	}
	for _, path := range []string{"/api/absent", "/api/transcript?recording=absent", "/api/alternatives?id=absent", "/absent.js", "/..%2fserver.go"} {
		expect(t, server, path, http.StatusNotFound, `{"error":`)
	}
	expect(t, server, "/api/search?q="+strings.Repeat("a", 2*longestRequest), http.StatusRequestHeaderFieldsTooLarge)
}

func TestSlowQueryIsGivenUp(t *testing.T) {
	server := serve(t, func(c *Config) { c.Timeout = time.Nanosecond })
	for range 20 { // more than there are turns
		expect(t, server, "/api/search?q=wind", http.StatusServiceUnavailable, "--timeout")
	}
}

func TestHostIsChecked(t *testing.T) {
	server := serve(t, func(c *Config) { c.Hosts = []string{"archive.test"} })
	for host, allowed := range map[string]bool{
		"localhost:9000": true, "127.0.0.1": true, "[::1]:80": true, "[::1]": true, "Archive.Test.:8080": true,
		"other.test": false, "localhost.other.test": false, "127.0.0.1.other.test:80": false, "192.0.2.1": false,
	} {
		for _, path := range []string{"/", "/api/archive", "/audio?recording=morning"} {
			if response, _ := fetch(t, server, path, "Host", host); (response.StatusCode == http.StatusOK) != allowed {
				t.Errorf("%s%s gives %s", host, path, response.Status)
			}
		}
	}
}

func TestAudio(t *testing.T) {
	server := serve(t, nil)
	for _, recording := range []string{"morning", "evening", url.QueryEscape("caf\u00e9.fr")} {
		response, body := fetch(t, server, "/audio?recording="+recording, "Range", "bytes=8-11")
		if response.StatusCode != http.StatusPartialContent || body != "WAVE" || response.Header.Get("Content-Type") != "audio/wav" {
			t.Errorf("%s gives %s, %.20q, %v", recording, response.Status, body, response.Header)
		}
	}
	// Each of these names a file that exists: outside the folder, not audio, or not of a recording in the archive.
	for _, recording := range []string{"../secret", "link", "long", "notes.txt", "unlisted"} {
		expect(t, server, "/audio?recording="+url.QueryEscape(recording), http.StatusNotFound, "no file")
	}
	expect(t, serve(t, func(c *Config) { c.Audio = nil }), "/audio?recording=morning", http.StatusNotFound, "--audio")
}
