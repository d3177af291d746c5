package web

import (
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestPage(t *testing.T) {
	shared, faults := startBrowser(t, serve(t, func(c *Config) { c.Edit = true }).URL)
	for name, visit := range map[string]func(browser){
		"mouse": byMouse, "keyboard": byKeyboard, "phone": onPhone, "long lists": throughLongLists, "markup": withMarkup, "faults": withFaults,
		"no times": withoutTimes, "questions": askingQuestions, "listening": listening, "editing": editing, "right to left": rightToLeft,
		"growing": growing,
	} {
		t.Run(name, func(t *testing.T) {
			b := browser{t, shared.ctx, shared.site}
			b.do(chromedp.EmulateViewport(1200, 760))
			visit(b)
			b.until(`performance.getEntriesByType("resource").every(r => r.name.startsWith(location.origin))`)
			for _, fault := range faults() {
				if !strings.Contains(fault, "the server responded with a status of 4") {
					t.Error("the console says:", fault)
				}
			}
		})
	}
}

func byMouse(b browser) {
	b.open("")
	b.has("#holdings", "9 recordings")
	b.has(".recordings", "Morning bulletin")
	b.picture("home")
	b.click(`.names a[href*="kofi"]`)
	b.count(".hit", 1)
	b.has("#overview .names", "nairobi")
	b.has(".subject", "1 mention in 1 recording")
	b.picture("name")

	b.open("?q=Annan")
	b.has("#summary", "2 hits")
	b.has(".hit:last-child .badge", "Not in the transcript")
	b.click(".hit:last-child .explain")
	b.has(".within .rival.best", "hannan")
	b.has(".within .rival.sought:not(.best)", "annan")
	b.click(".hit:last-child .said")
	b.plays("evening", 20.5)
	b.has("#reader .entity .word.sought.doubtful", "hannan")
	b.count("#reader .word.doubtful", 1)
	b.until(`new Set($$("#reader .entity").map(e => getComputedStyle(e).backgroundColor)).size == 2`)
	b.picture("hit")
	b.click(".hit:first-child .play")
	b.plays("morning", 12.5)

	// March 2005 to July 2006 are 17 months, and the likelier hit has the taller bar.
	b.count(".bars > *", 17)
	b.until(`$(".bars :first-child i").offsetHeight > 1.5 * $(".bars :last-child i").offsetHeight`)
	b.click(".bars button:last-child")
	b.has("#summary", "1 hit ")
	b.has(".period", "Jul 2006")
	b.until(`history.back() ?? true`)
	b.has("#summary", "2 hits")
	b.click("#reader .top .within")
	b.has("#summary", "1 hit ")
	b.until(`$("[name=recording]").value == "evening"`)
}

func byKeyboard(b browser) {
	b.open("?q=wind")
	b.searchFor("ko")
	b.has("#suggestions", "kofi annan")
	b.picture("suggestions")
	b.press(kb.ArrowDown, kb.Enter)
	b.has("#summary", "1 hit for “kofi annan”")
	b.until(`$("#suggestions").hidden`)

	b.tabTo("summary")
	b.press(kb.Enter)
	b.tabTo("[name='meta.programme']")
	b.press("We")
	b.has("#summary", "Nothing was found")
	b.tabTo("#clear")
	b.press(kb.Enter)
	b.count(".hit", 1)

	b.searchFor("annan")
	b.press(kb.Enter)
	b.has("#summary", "2 hits")
	b.count(".bars button", 2)
	b.tabTo(".bars button")
	b.press(kb.ArrowRight)
	b.has(".axis output", "Jul 2006: 1 hit")
	b.tabTo(".said")
	b.press(kb.ArrowDown, kb.Enter)
	b.focused("#reader .utterance > button", "0:20")
	b.press(kb.ArrowRight, kb.ArrowRight, kb.Enter)
	b.has("#reader .rival:not(.best)", "annan")
	b.picture("keyboard")
	b.press(kb.Escape)
	b.focused(".said", "hannan")
	b.until(`$("#reader").hidden`)
}

func onPhone(b browser) {
	const width = 360
	fits := func(name string) {
		b.Helper()
		b.until(`innerWidth == %d && document.documentElement.scrollWidth <= innerWidth`, width)
		b.picture(name)
	}
	b.do(chromedp.EmulateViewport(width, 720, chromedp.EmulateMobile, chromedp.EmulateTouch))
	b.open("")
	b.tap("summary")
	b.has("#clear", "")
	fits("phone-home")
	b.open("?q=annan")
	b.tap(".hit:last-child .explain")
	b.has(".rival.sought", "annan")
	fits("phone-hits")
	b.tap(".hit:last-child .said")
	b.has("#reader h2", "Evening bulletin")
	b.plays("evening", 20.5)
	b.until(`!$("#found").checkVisibility() && $("#reader .sought").getBoundingClientRect().top > 0`)
	fits("phone-transcript")
	b.tap("#reader .close")
	b.has(".rival.sought", "annan")
}

func throughLongLists(b browser) {
	b.open("?q=wind")
	for _, shown := range []int{25, 50, 100} {
		b.count(".hit", shown)
		b.click("#results .more")
	}
	b.count(".hit", 119)
	b.count("#results .more", 0)

	b.open("?q=gale&open=long&at=u79&word=0&words=1")
	b.count(".utterance", 50)
	b.until(`(r => document.elementFromPoint(r.x + 5, r.y + 5).textContent)($("#reader .sought").getBoundingClientRect()) == "gale"`)
	b.until(`$(".utterance:last-child .word:last-child").focus({preventScroll: true}) ?? true`)
	b.press(kb.ArrowRight)
	b.count(".utterance", 70)
	b.focused(".utterance > button", "8:20")
	b.click("#reader .more")
	b.count(".utterance", 120)
	b.has(".utterance:first-child", "0:00")
	b.count("#reader .more:not([hidden])", 0)
}

func withMarkup(b browser) {
	escaped := url.QueryEscape(markup)
	b.open("?q=beware+" + escaped + "&open=" + escaped + "&type=" + escaped)
	b.click(".explain")
	b.click("#reader .word:nth-of-type(2)")
	b.do(chromedp.SendKeys(chromedp.CSS("#q"), " "))
	for _, place := range []string{
		"#summary", ".hit .title", ".hit .said", ".hit .why", "#reader h2", "#reader dt", "#reader dd", "#reader .word",
		"#reader .entity small", "#reader .why", "#filters label", "#suggestions",
	} {
		b.has(place, markup)
	}
	b.count("img", 1)
}

func withoutTimes(b browser) {
	b.open("?q=flock")
	b.count(".bars > *", 2) // the recording has only its year
	b.click(".explain")
	b.has(".rival.best", "clock")
	b.has(".rival.sought", "flock")
	b.click(".said")
	b.has("#reader .sought", "clock")
	b.until(`!$(".play") && $("#player").hidden && !/NaN|undefined/.test(document.body.innerText)`)
}

func withFaults(b browser) {
	b.open("?q=annan&open=absent")
	b.has("#reader .warning", "not in the archive")
	b.has("#summary", "2 hits")
	b.open("?q=gale")
	b.click(".play")
	b.has("#problem", `no file for the recording "long"`)
}
