package web

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"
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
	all := newTurns()
	for range cap(all.long) {
		all.long <- struct{}{}
	}
	ran := false
	must(t, all.take(t.Context(), time.Second, func(context.Context) error {
		ran = true
		return nil
	}))
	if !ran {
		t.Error("it did not run")
	}
}
