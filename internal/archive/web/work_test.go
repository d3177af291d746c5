package web

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"github.com/lattent/lattent/internal/archive"
)

func askingQuestions(b browser) {
	b.open("")
	b.click("[name=expression]")
	b.until(`$("#q").focus() ?? true`)
	b.press("annan NOT nairo*", kb.Enter)
	b.has("#summary", "1 hit ")
	b.has(".hit", "Evening bulletin")
	b.open("?expression=true&q=annan+AND+(wind")
	b.has(".warning mark", "(")
	b.open("?q=annan&meta.colour=red&from=1900&to=1901")
	b.has("#warnings", `no field "colour"`)
	b.has("#warnings", "no recording of those dates")

	// A year alone leaves the other dates their months.
	b.open("?expression=true&q=annan+OR+clock")
	b.count(".bars > *", 17)
	b.click(".vague button")
	b.has("#summary", "1 hit ")
}

func listening(b browser) {
	b.open("?open=morning")
	b.has("#reader", "nairobi")
	b.press(" ")
	b.has(".heard", "morning")
	b.until(`$("audio").currentTime = 12.4`)
	b.has(".heard", "nairobi")
	b.press(" ")
	b.until(`$("audio").paused && /t=1[345]/.test(location.search)`)
	b.until(`(window.old = true, location.reload()) ?? true`)
	b.until(`!window.old && $("audio").currentTime > 12 && $("audio").paused && $(".heard")`)
}

func editing(b browser) {
	b.open("?q=annan&open=evening")
	b.click("#reader .word.doubtful")
	b.click("#reader .correct")
	b.picture("correcting")
	b.press("Anán", kb.Enter)
	b.has("#reader .word.corrected", "Anán")
	b.has("#summary", "1 hit ")
	b.click("#reader .word.corrected")
	b.has("#reader .rival.best", "Anán")
	b.open("?view=corrections")
	b.has(".correction", "hannan → Anán")
	b.click(".correction button")
	b.has("#summary", "no corrections")
}

func rightToLeft(b browser) {
	b.open("?open=typed")
	b.until(`(w => w[0].textContent == "BBC" && w[0].offsetLeft > w[1].offsetLeft && w[1].offsetLeft > w[2].offsetLeft)($$(".utterance:last-child .word"))`)
	b.click(".utterance:last-child .word:last-child")
	b.has("#reader .slots:dir(rtl)", "חדש")
	b.open("?q=clock")
	b.until(`(p => p[0].textContent == "קולות" && p[0].offsetLeft < p[1].offsetLeft && p[1].textContent == "2006")($$(".hit .note bdi"))`)
}

// growing corrects a speaker from outside the page, which must notice by itself.
func growing(b browser) {
	b.open("?q=annan")
	b.count("[name=speaker]", 0)
	b.until(`window.made ??= fetch("api/corrections", {method: "POST", headers: {"Content-Type": "application/json"},
		body: JSON.stringify({kind: "speaker", recording: "morning", heard: "", to: "Ada"})})`)
	b.until(`$("[name=speaker]")?.textContent.includes("Ada")`)
	b.has("#notice", "The archive has changed")
	b.click("#notice button")
	b.has(".hit .source", "Ada")
	b.open("?view=corrections")
	b.click(".correction button")
	b.has("#summary", "no corrections")
}

func TestOnlyThisSiteMayCorrect(t *testing.T) {
	const correction = `{"recording": "morning", "at": 14, "heard": "nairobi", "to": "=Mombasa"}`
	editable, readOnly := serve(t, func(c *Config) { c.Edit = true }), serve(t, nil)
	for _, c := range []struct {
		site, body, header, value string
		status                    int
	}{
		{readOnly.URL, correction, "Sec-Fetch-Site", "same-origin", http.StatusForbidden},
		{editable.URL, correction, "Sec-Fetch-Site", "cross-site", http.StatusForbidden},
		{editable.URL, correction, "Origin", "http://other.test", http.StatusForbidden},
		{editable.URL, correction, "Content-Type", "text/plain", http.StatusUnsupportedMediaType},
		{editable.URL, `{"heard": "nairobi", "to": "x"}`, "Origin", editable.URL, http.StatusBadRequest},
		{editable.URL, strings.Replace(correction, "14", "3", 1), "Origin", editable.URL, http.StatusNotFound},
		{editable.URL, correction, "Origin", editable.URL, http.StatusOK},
	} {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, c.site+"/api/corrections", strings.NewReader(c.body))
		must(t, err)
		request.Header.Set("Content-Type", "application/json")
		request.Header.Set(c.header, c.value)
		response, err := editable.Client().Do(request)
		must(t, err)
		response.Body.Close()
		if response.StatusCode != c.status {
			t.Errorf("%+v gives %s", c, response.Status)
		}
	}
	expect(t, editable, "/api/hits?q=mombasa", http.StatusOK, `"corrected":true`, `"total":1`)
	expect(t, editable, "/export/hits?q=mombasa", http.StatusOK, "query,id", ",'=Mombasa,")
	expect(t, editable, "/export/recording?recording=morning&format=vtt", http.StatusOK, "WEBVTT", "00:00:12.000 --> 00:00:15.000", "=Mombasa")
	expect(t, editable, "/export/recording?recording=typed&format=srt", http.StatusBadRequest, "without times")
}

func TestQuickQueryDoesNotWaitForLongOnes(t *testing.T) {
	opened, err := archive.Open(makeArchive(t, t.TempDir()))
	must(t, err)
	defer opened.Close()
	s := &server{Config: Config{Archive: opened, Timeout: time.Minute}, turns: newTurns()}
	const slow = 4
	stop, ended := make(chan struct{}), make(chan error)
	var searches atomic.Int64
	// The test holds every turn for long queries, as other long ones would.
	for range cap(s.turns.long) {
		s.turns.long <- struct{}{}
	}
	for range slow {
		go func() {
			ended <- s.turns.take(t.Context(), time.Minute, func(ctx context.Context) error {
				for {
					select {
					case <-stop:
						return nil
					default:
					}
					if _, err := opened.Search(ctx, archive.Query{Text: "wind", Limit: archive.All}); err != nil {
						return err
					}
					searches.Add(1)
				}
			})
		}()
	}
	for last, began := int64(0), time.Now(); last == 0 || searches.Load() > last; time.Sleep(200 * time.Millisecond) {
		last = searches.Load()
		if time.Since(began) > 30*time.Second {
			t.Fatal("the long queries never give way")
		}
	}
	request, answer := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/api/search?q=annan", nil), httptest.NewRecorder()
	request.SetPathValue("endpoint", "search")
	s.serveAPI(answer, request)
	if answer.Code != http.StatusOK || len(s.turns.started) != slow {
		t.Errorf("with %d queries under way, a quick one gives %d: %s", len(s.turns.started), answer.Code, answer.Body)
	}
	close(stop)
	<-s.turns.long
	for range slow {
		must(t, <-ended)
	}
}
