package web

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

// A browser is one tab of Chromium, which can reach nothing but the loopback address.
type browser struct {
	*testing.T
	ctx  context.Context
	site string
}

// startBrowser also returns a function that gives the errors on the console since it was last called.
func startBrowser(t *testing.T, site string) (browser, func() []string) {
	program, err := exec.LookPath("chromium")
	if err != nil {
		testenv.Missing(t, "the Debian package chromium")
	}
	home := t.TempDir()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 6*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program), chromedp.DisableGPU, chromedp.Env("HOME="+home, "XDG_CONFIG_HOME="+home, "XDG_CACHE_HOME="+home),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("mute-audio", true))...)
	t.Cleanup(cancel)
	ctx, _ = chromedp.NewContext(ctx)
	t.Cleanup(func() { _ = chromedp.Cancel(ctx) }) // closes the browser in good order, before its folders are removed
	b := browser{t, ctx, site}
	b.do()
	var mutex sync.Mutex
	var faults []string
	messages := chromedp.Console(ctx)
	go func() {
		for message, err := range messages {
			mutex.Lock()
			if err == nil && (message.IsException() || message.Type == "error") {
				faults = append(faults, message.String())
			}
			mutex.Unlock()
		}
	}()
	return b, func() (seen []string) {
		mutex.Lock()
		defer mutex.Unlock()
		seen, faults = faults, nil
		return seen
	}
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	must(b.T, chromedp.Do(b.ctx, steps...))
}

func (b browser) open(query string) {
	b.Helper()
	b.do(chromedp.Navigate(b.site + "/" + query))
	b.has("#found[aria-busy=false]", "")
	b.until(`$("audio").onseeking = event => { window.sought = event.target.currentTime }`)
}

// until waits for an expression to be true. In it, $ is querySelector and $$ gives an array.
func (b browser) until(expression string, args ...any) {
	b.Helper()
	expression = fmt.Sprintf(expression, args...)
	wrapped := `(($, $$) => Boolean(` + expression + `))(s => document.querySelector(s), s => [...document.querySelectorAll(s)])`
	for began := time.Now(); ; time.Sleep(20 * time.Millisecond) {
		ok, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](wrapped))
		if ok {
			return
		}
		if time.Since(began) > 15*time.Second {
			shown, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string](`location.search + "\n" + document.body.innerText`))
			b.picture("failure")
			b.Fatalf("%s never held (%v). The page shows:\n%.600s", expression, err, shown)
		}
	}
}

// has waits for a visible element that holds some text.
func (b browser) has(selector, text string) {
	b.Helper()
	b.until(`$$(%q).some(e => e.checkVisibility() && e.textContent.includes(%q))`, selector, text)
}

func (b browser) count(selector string, n int) {
	b.Helper()
	b.until(`$$(%q).length == %d`, selector, n)
}

func (b browser) focused(selector, text string) {
	b.Helper()
	b.until(`document.activeElement.matches(%q) && document.activeElement.textContent.includes(%q)`, selector, text)
}

func (b browser) click(selector string) {
	b.Helper()
	b.has(selector, "")
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func (b browser) tap(selector string) {
	b.Helper()
	b.has(selector, "")
	b.do(chromedp.Tap(chromedp.CSS(selector)))
}

func (b browser) press(keys ...string) {
	b.Helper()
	b.do(chromedp.KeyEvent(strings.Join(keys, "")))
}

// searchFor uses the shortcut to the search box. KeyEvent would type its slash even after the page has taken the key.
func (b browser) searchFor(text string) {
	b.Helper()
	_, err := chromedp.Call(b.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "keyDown", Key: "/", Text: "/"})
	must(b.T, err)
	b.press(text)
	b.until(`$("#q").value == %q`, text)
}

// tabTo shows that an element can be reached by keyboard.
func (b browser) tabTo(selector string) {
	b.Helper()
	for range 40 {
		b.press("\t")
		if there, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](fmt.Sprintf(`document.activeElement.matches(%q)`, selector))); there {
			return
		}
	}
	b.Fatalf("Tab does not reach %s", selector)
}

// plays waits until a recording has played on from about a time.
func (b browser) plays(recording string, from float64) {
	b.Helper()
	b.until(`$("audio").currentSrc.endsWith(%q) && Math.abs(sought - %g) < 0.3 && $("audio").currentTime > sought`, "="+recording, from)
}

// audit fails for any serious finding of axe-core, whose script AXE names.
func (b browser) audit(name string) {
	b.Helper()
	script, err := os.ReadFile(os.Getenv("AXE"))
	if err != nil {
		b.Run("axe", func(t *testing.T) { testenv.Missing(t, "axe.min.js of the npm package axe-core, named by AXE") })
		return
	}
	_, err = chromedp.Run(b.ctx, chromedp.Evaluate[bool](`if (!window.axe) {`+string(script)+`
		}; window.findings = undefined
		axe.run({resultTypes: ["violations"]}).then(r => window.findings = r.violations.filter(v => /serious|critical/.test(v.impact)).map(v => v.id + ": " + v.nodes[0].html).join("\n") + "."); true`))
	must(b.T, err)
	b.until(`window.findings`)
	if findings, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string](`findings`)); findings != "." {
		b.Errorf("%s: %s", name, findings)
	}
}

// picture audits the page, and saves a screenshot in the folder that SCREENSHOTS names, if it is set.
func (b browser) picture(name string) {
	b.Helper()
	if name != "failure" {
		b.audit(name)
	}
	if folder := os.Getenv("SCREENSHOTS"); folder != "" {
		data, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
		must(b.T, err)
		write(b.T, filepath.Join(folder, name+".png"), string(data))
	}
}
