package browsertest

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

// patience bounds a test that hangs. No test waits for time to pass.
const patience = 2 * time.Minute

// findBrowser returns the path of Chromium, or skips the test.
func findBrowser(t *testing.T) string {
	if testing.Short() {
		t.Skip("browser tests are skipped with -short")
	}
	names := []string{"chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome",
		"/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"}
	if name := os.Getenv("UNIMOD_BROWSER"); name != "" {
		names = []string{name}
	}
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	const missing = "no Chromium was found on PATH or in UNIMOD_BROWSER"
	if _, required := os.LookupEnv("UNIMOD_REQUIRE_BROWSER"); required {
		t.Fatal(missing + ", and UNIMOD_REQUIRE_BROWSER is set")
	}
	// "go test ./..." hides all the output of a package that passes.
	const notice = "the lab's browser tests are skipped: " + missing
	if terminal, err := cmdio.OpenTerminal(); err == nil {
		defer terminal.Close()
		_ = terminal.Show(notice)
	}
	t.Skip(notice)
	return ""
}

// startBrowser returns the context of a browser that lasts as long as the test.
func startBrowser(t *testing.T) context.Context {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(findBrowser(t)), chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-background-networking", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("allow-pre-commit-input", true),
		// The browser's own interface is never seen, and is slow to draw.
		chromedp.Flag("disable-features", "Translate,InitialWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup,BackForwardCache,RenderDocument"),
		chromedp.Flag("disable-sync", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium will not start as root with it
	)
	allocator, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	t.Cleanup(stop)
	browser, closeBrowser := chromedp.NewContext(allocator)
	t.Cleanup(closeBrowser)
	if err := chromedp.Do(browser); err != nil {
		t.Fatal(err)
	}
	return browser
}

// A tab drives the page as a user does. Each action returns once the page has
// shown the server's answer.
type tab struct {
	*testing.T
	ctx    context.Context
	server *httptest.Server
	visits int
}

// newTab opens a tab in which any exception or breach of policy fails the test.
func newTab(browser context.Context, t *testing.T, server *httptest.Server) *tab {
	var mu sync.Mutex
	var faults []string
	ctx, closeTab := chromedp.NewContext(browser, chromedp.WithListener(func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			faults = append(faults, e.ExceptionDetails.Text+" "+e.ExceptionDetails.Exception.Description)
		case *log.EventEntryAdded:
			// A refused request is logged too, and is no fault of the page.
			if e.Entry.Level == "error" && !strings.Contains(e.Entry.URL, "/api/") {
				faults = append(faults, e.Entry.Text)
			}
		}
	}))
	ctx, cancel := context.WithTimeout(ctx, patience)
	t.Cleanup(func() {
		cancel()
		closeTab()
		mu.Lock()
		defer mu.Unlock()
		for _, fault := range faults {
			t.Errorf("in the console: %s", fault)
		}
	})
	p := &tab{T: t, ctx: ctx, server: server}
	p.must(chromedp.Do(ctx, chromedp.EmulateViewport(1280, 1400)))
	return p
}

func (p *tab) must(err error) {
	p.Helper()
	if err != nil {
		p.Fatal(err)
	}
}

// eval returns the value of a script as a string, waiting for it if it is a
// promise. The script knows the further arguments as args.
func (p *tab) eval(script string, args ...string) string {
	p.Helper()
	list, _ := json.Marshal(args)
	script = "Promise.resolve(((args) => " + script + ")(" + string(list) + ")).then(String)"
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[string](script, chromedp.EvalAwaitPromise))
	p.must(err)
	return value
}

func (p *tab) settle() {
	p.Helper()
	p.eval(`new Promise((done) => {
		const main = document.querySelector("main");
		const check = () => main.ariaBusy === "false" && done();
		new MutationObserver(check).observe(main, { attributes: true });
		check();
	})`)
}

func (p *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	p.must(chromedp.Do(p.ctx, steps...))
	p.settle()
}

// open loads the page afresh. The query differs each time, or else a new
// fragment would not load anything.
func (p *tab) open(fragment string) {
	p.Helper()
	p.visits++
	p.do(chromedp.Navigate(fmt.Sprintf("%s/?%d#%s", p.server.URL, p.visits, strings.TrimPrefix(fragment, "#"))))
	// Until its first frame is out, the browser may drop clicks and keys.
	p.eval(`new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))`)
}

// jump changes the fragment, as the user may in the address bar.
func (p *tab) jump(fragment string) {
	p.Helper()
	p.eval(`new Promise((done) => { addEventListener("hashchange", done, { once: true }); location.hash = args[0]; })`, fragment)
	p.settle()
}

func (p *tab) focus(selector string) {
	p.Helper()
	p.eval(`document.querySelector(args[0]).focus()`, selector)
}

// click clicks the middle of an element with the mouse.
func (p *tab) click(selector string) {
	p.Helper()
	var x, y float64
	_, err := fmt.Sscan(p.eval(`((e) => {
		e.scrollIntoView({ block: "center" });
		const box = e.getBoundingClientRect();
		return [box.x + box.width / 2, box.y + box.height / 2].join(" ");
	})(document.querySelector(args[0]))`, selector), &x, &y)
	p.must(err)
	p.do(chromedp.MouseClickXY(x, y))
}

func (p *tab) press(keys string) {
	p.Helper()
	p.do(chromedp.KeyEvent(keys))
}

// fill replaces the text of a field at once, as pasting does.
func (p *tab) fill(selector, text string) {
	p.Helper()
	p.eval(`((e) => { e.focus(); e.select(); })(document.querySelector(args[0]))`, selector)
	_, err := chromedp.Call(p.ctx, input.InsertText, input.InsertTextParams{Text: text})
	p.must(err)
	p.settle()
}

// read returns the text or value of each visible match, joined by " | ".
func (p *tab) read(selector string) string {
	p.Helper()
	return p.eval(`[...document.querySelectorAll(args[0])].filter((e) => e.checkVisibility())
		.map((e) => e.matches("input, select, textarea") ? e.value : e.textContent).join(" | ")`, selector)
}

func (p *tab) want(selector, text string) {
	p.Helper()
	if got := p.read(selector); got != text {
		p.Errorf("%s shows %q, want %q", selector, got, text)
	}
}

func (p *tab) wantPart(selector, part string) {
	p.Helper()
	if got := p.read(selector); !strings.Contains(got, part) {
		p.Errorf("%s shows %q, want %q in it", selector, got, part)
	}
}

func (p *tab) wantValue(script, value string) {
	p.Helper()
	if got := p.eval(script); got != value {
		p.Errorf("%s is %q, want %q", script, got, value)
	}
}
