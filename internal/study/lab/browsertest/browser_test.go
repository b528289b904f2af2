package browsertest

import (
	"iter"
	"maps"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"
	"testing/cryptotest"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/unimod-go/unimod/internal/study/lab"
)

func TestBrowser(t *testing.T) {
	browser := startBrowser(t)
	server := httptest.NewServer(lab.NewHandler())
	defer server.Close()
	for _, test := range []struct {
		name string
		run  func(*tab)
	}{
		{"Examples", browseExamples},
		{"Key", browseKey},
		{"Mistakes", browseMistakes},
		{"PlantedError", browsePlantedError},
		{"Patterns", browsePatterns},
		{"AmbiguousRow", browseAmbiguousRow},
		{"Decryption", browseDecryption},
		{"Order3", browseOrder3},
		{"AssumedRange", browseAssumedRange},
		{"Geometry", browseGeometry},
		{"Attack", browseAttack},
		{"LargerKey", browseLargerKey},
		{"CatMap", browseCatMap},
		{"Picture", browsePicture},
		{"Markup", browseMarkup},
		{"Links", browseLinks},
		{"Keyboard", browseKeyboard},
		{"Phone", browsePhone},
		{"Drawer", browseDrawer},
		{"Themes", browseThemes},
		{"ServerGone", browseServerGone},
	} {
		t.Run(test.name, func(t *testing.T) {
			cryptotest.SetGlobalRandom(t, 1) // for the keys that the server draws
			test.run(newTab(browser, t, server))
		})
	}
}

const (
	verdict    = "#verdict strong"
	editorCell = ".editor input"
	cipher     = ".encrypted > .equation .answer .number"
	fitting    = "#solutions .chosen td:nth-child(-n+2)"
	hugeKey    = "family=unimodular&u=3,-2,-1,1&start=-40503,91121&n=300&perm=3,1,4,2"
)

// sorted yields the cases in a fixed order, since each starts from the page that
// the last one left.
func sorted[V any](cases map[string]V) iter.Seq2[string, V] {
	return func(yield func(string, V) bool) {
		for _, name := range slices.Sorted(maps.Keys(cases)) {
			if !yield(name, cases[name]) {
				return
			}
		}
	}
}

func browseExamples(p *tab) {
	p.open("view=examples")
	for i, want := range []map[string]string{
		{cipher: "1068 | 660 | 2076 | 1283", "#blocks .check .number": "84"},
		{editorCell: "770 | 494 | 1846 | 705 | 126", verdict: "Corrected. ", "#decoded .number": "770 | 294 | 1846 | 705"},
		{verdict: "Ambiguous. ", fitting: "296 | 184 | 559 | 346 | 822 | 508 | 1085 | 670 | 1348 | 832 | 1611 | 994 | 1874 | 1156"},
		{editorCell: " |  | 450 | 172 | 176", verdict: "Ambiguous. ", "#plane .note": "1058 | 1283 | 1508 | 1733 | 1958"},
		{cipher: "251 | 96 | 128 | 49 | 1761 | 673 | 128 | 49", "#blocks .check .number": "11 | 0.510 | 145 | 0.073"},
		{editorCell: " |  | 263 | 162 | -440 | 0.9", verdict: "Corrected. ", fitting: "296 | 184"},
		{editorCell: "1325 | 321 | 733 | 280 | -82 | 0.5", verdict: "Corrected. ", fitting: "1450 | 554"},
	} {
		n := string(rune('1' + i))
		p.click(`[data-view=examples]`)
		p.click("#example-" + n)
		p.wantPart("#example h2", "Example "+n)
		for selector, text := range want {
			p.want(selector, text)
		}
	}
	p.fill("[name=c12]", "506")
	p.click("#example .restore")
	p.want("[name=c12]", "321")
	p.click("#example [rel=prev]")
	p.want(fitting, "296 | 184")
}

func browseKey(p *tab) {
	p.open("family=golden")
	p.fill("[name=n]", "100")
	p.want("#mn .number", "573147844013817084101 | 354224848179261915075 | 354224848179261915075 | 218922995834555169026")
	p.want(".facts .value", "1 | −1 | 1 | 1.618033…")

	p.fill("[name=n]", "2")
	p.fill("[name=u1]", "[[3, 2], [1, 1]]")
	p.want("[name=family], [name^=u]", "unimodular | 3 | 2 | 1 | 1")
	p.want("#mn .number", "30 | 8 | 11 | 3")
	p.want(".facts .value", "4 | 1 | 2 | 3.732050…")
	p.wantValue(`document.querySelector(".plot").querySelectorAll("circle").length`, "25") // A0 = 0 has no ratio

	p.fill("[name=u1]", "0 1 -1 0")
	p.wantPart("#convergence", "no limit")
	p.want(".plot .level", "")
	p.click("#random")
	p.wantPart("#convergence", "exponential")
	p.want(".plot .axis.y", "next term ÷ this term | correct decimals")
	p.click("#random")
	p.click("#my-key")
	p.want("[name^=u], [name=n], #my-key", "0 | 1 | -1 | 0 | 2")
}

func browseMistakes(p *tab) {
	p.open("")
	p.fill("[name=u1]", "5")
	p.wantPart("fieldset:has([name=u1]) .error", "not unimodular")
	p.want("[aria-invalid]", "5 | 1 | 1 | 1")
	p.wantPart(".stale #mn", "55")
	p.want("#alert", "")

	// Elsewhere the field is out of sight, so the mistake leads back to it.
	p.click("[data-view=damage]")
	p.wantPart("#alert", "not unimodular")
	p.click("#alert a")
	p.fill("[name=u1]", "2")
	p.want(".error:not(:empty), [aria-invalid], .stale, #alert", "")

	p.click("[data-view=damage]")
	p.fill("[name=c21]", "12x")
	p.want(".editor .error", `"12x" is not a whole number.`)
	p.want("[aria-invalid]", "12x")

	for fragment, place := range sorted(map[string]string{
		"view=message&alphabet=constructor": ".error", "view=message&places=x": ".error", "view=damage&block=9": "#alert",
		"view=geometry&b9.c11=1": ".error", "view=picture&ber=x": ".error", "family=__proto__": ".error",
	}) {
		if p.jump(fragment); p.read(place+":not(:empty)") == "" {
			p.Errorf("#%s shows no mistake in %s", fragment, place)
		}
	}
}

func browsePlantedError(p *tab) {
	p.open("view=damage")
	p.want(verdict, "Clean. ")
	p.click("#strip button:nth-child(2)")
	p.fill("[name=c21]", "7")
	p.press("07")
	p.want(".editor .wrong", "707")
	p.want("#verdict p", "Corrected. One valid block is nearest. It restores c21.")
	p.want("#decoded .restored", "777")
	p.wantPart("#checks .failed", "The bottom row")
	p.wantPart("#steps .passed", "only c21 is wrong")
	p.want("#strip .status", "✓ Clean | ✓ Corrected | ✓ Clean | ✓ Clean | ✓ Clean")

	p.jump("view=damage&text=MATH&b1.det=85")
	p.wantPart("#verdict", "told to trust it")
	p.click("[name=exposed]")
	p.wantPart("#verdict", "It restores det P.")

	// This damage gives another valid block, which must not pass as a success.
	p.jump("view=damage&text=MATH&ratio=off&b1.c21=1338&b1.c22=511")
	p.want(verdict, "Fooled. ")
	p.want("#decoded .tile.wrong", "U")
}

func browsePatterns(p *tab) {
	p.open("view=damage&text=MATH")
	const diagonal = ".patterns button:nth-child(2)"
	p.click(diagonal)
	p.want(editorCell, " | 252 | 1283 |  | 84 | 1.94")
	p.click("[value=corrupt]")
	p.click(diagonal)
	p.want(editorCell, "680 | 252 | 1283 | 440 | 84 | 1.94")
	p.want("#decoded .restored", "660 | 490")
	p.click(".patterns .quiet")
	p.want(verdict, "Clean. ")
}

func browseAmbiguousRow(p *tab) {
	p.open("view=geometry&text=THCK&ratio=off")
	p.focus("[name=c11]")
	p.press(kb.End + strings.Repeat(kb.Backspace, 4) + kb.Tab + "?")
	p.want(verdict, "Ambiguous. ")
	p.want("#argument .left", "676 rows | 5 rows left | No help")
	p.want(".plot .axis.y", "y, from the region’s middle line | y | second symbol")
	const marks = `["candidate", "excluded", "band"].map((kind) => document.querySelectorAll("#plane ." + kind).length)`
	p.wantValue(marks, "5,0,0")

	p.click("[name=ratio][role=switch]")
	p.want(verdict, "Corrected. ")
	p.want("#argument .left", "676 rows | 5 rows left | 1 row left")
	p.wantValue(marks, "1,4,1")

	p.click("[name=ratio][role=switch]")
	p.click("[data-view=damage]")
	p.want("#decoded", "None is chosen.")
	p.want(".ties .tiles", "SCCK | THCK | UMCK | VRCK | WWCK")
	p.want(".ties .number:first-child", "1058 | 1283 | 1508 | 1733 | 1958")
}

func browseDecryption(p *tab) {
	p.open("view=message&text=MATH&family=golden&n=10")
	p.want(".decrypted .number, .decrypted .tiles", "1068 | 660 | 2076 | 1283 | 34 | −55 | −55 | 89 | 12 | 0 | 19 | 7 | MATH")
	p.jump("view=damage&text=MATH&family=unimodular&u=1,1,1,0&start=10,33&n=3&b1.c11=5")
	p.want("#decryption .number", "1788 | 1152 | 3503 | 2195 | 1 | 1319 | −53 | 96 | 96 | −149 | 12 | 0 | 19 | 7")
	p.jump("view=damage&text=THCK&ratio=off&b1.c11=&b1.c12=")
	p.want("#decryption", "")
}

func browseOrder3(p *tab) {
	p.open("n=5")
	p.click("[name=order][value='3']")
	p.fill("[name=n3]", "2")
	p.want("#mn .number", "2 | 2 | 1 | 1 | 1 | 1 | 1 | 0 | 0")
	p.fill("[name=u31]", `\begin{pmatrix} 2 & 0 & 0 \\ 0 & 1 & 0 \\ 0 & 0 & 1 \end{pmatrix}`)
	p.wantPart("fieldset:has([name=u31]) .error", "not unimodular")

	p.jump("n=5&order=3&view=message")
	p.want(".decrypted .tiles", "HIDEANDSE | EKINAMATR | IXXXXXXXX")
	p.click("[data-view=damage]")
	p.click("[value=corrupt]")
	p.click(".patterns button:nth-child(2)")
	p.want("#verdict p", "Corrected. One valid block is nearest. It restores c11, c22 and c33.")
	p.wantPart("#steps .passed", "c33 are wrong")
	p.want("#decryption .plain .number", "7 | 8 | 3 | 4 | 0 | 13 | 3 | 18 | 4")
	p.click(".patterns .quiet")
	p.fill("[name=ratio3]", "7.5")
	p.wantPart("#checks .failed", "c31/c11")

	// The key of order 2 has waited.
	p.click("[data-view=geometry]")
	p.click("#flatten")
	p.want(verdict, "Clean. ")
	p.click("[data-view=key]")
	p.want("[name=n]", "5")
}

func browseAssumedRange(p *tab) {
	p.open("view=damage&family=golden&n=10&alphabet=numbers&text=198+96+1+228&ratio=off&b1.c11=35531&b1.c12=21961")
	p.wantPart("#verdict", "only assumed")
	p.want("#decoded .tile, #checks .failed", "199 | 324 | 1 | 228")
	p.click("[data-view=geometry]")
	p.wantPart("#verdict", "only assumed")
}

// In both planes, a point must be drawn inside the region if and only if it is
// valid, on the line, and inside the band if and only if it fits.
func browseGeometry(p *tab) {
	const misplaced = `[...document.querySelectorAll(".plot svg:has(.line)")].flatMap((plot) => [...plot.querySelectorAll(".point")].filter((mark) => {
		const at = new DOMPoint(mark.cx.baseVal.value, mark.cy.baseVal.value);
		const has = (kind) => [...plot.querySelectorAll(kind)].some((shape) => shape.isPointInFill(at) || shape.isPointInStroke(at));
		const valid = !mark.matches(".outside");
		return has(".region") !== valid || valid && (!has(".line") || has(".band") !== mark.matches(".candidate"));
	})).length + " of " + document.querySelectorAll("#plane .point:not(.outside)").length`
	p.open("")
	for fragment, want := range sorted(map[string]string{
		"text=THCK&places=1": "0 of 5",
		"text=CKTH&places=0&b1.c21=?&b1.c22=?&family=golden&n=7":                "0 of 5",
		"alphabet=numbers&range=-20..20&text=3+-7+5+2&places=1&" + hugeKey:      "0 of 6",
		"text=THCK&places=1&family=recurrence&t=0&d=-1&m0=5,2,-3,4&n=2&b1.c11=": "0 of 5",
	}) {
		p.jump("view=geometry&" + fragment)
		p.wantValue(misplaced, want)
	}
	// These have no line, and must still be drawn.
	for _, fragment := range []string{"text=MAAA", "b1.det=", "b1.c11=&b1.c12=&b1.c21=&b1.c22="} {
		p.jump("view=geometry&" + fragment)
		p.want("#argument .line .left", "No help")
		p.wantValue(`document.querySelectorAll(".plot .region").length`, "3")
	}
}

func browseAttack(p *tab) {
	p.open("view=attack&" + hugeKey)
	message := p.read("[name=secret]")
	p.want("#recovered", "")
	p.click("#run")
	p.want("#recovered", message)
	p.want(verdict, "The attack worked. ")
	p.wantValue(`((rgb) => rgb[1] - rgb[0] > 0)(getComputedStyle(document.querySelector("#verdict strong")).color.match(/\d+/g))`, "true") // green, not red
	for method, step := range sorted(map[string]string{"ciphertext": "lattice", "known": "known", "chosen": "1,0,0,0"}) {
		p.click("[value=" + method + "]")
		p.wantPart(".trail", step)
		p.want("#recovered", message)
		if hint := p.read(".field:has([name=secret]) .hint"); strings.Contains(hint, "English") != (method == "ciphertext") {
			p.Errorf("the hint for %s is %q", method, hint)
		}
	}
	p.click("[value=ciphertext]")
	p.fill("[name=secret]", "aaaa")
	p.want(verdict+", #recovered", "No key found. ")
}

func browseLargerKey(p *tab) {
	p.open("view=attack&run=on")
	mine := p.read(".intercepted")
	p.click("[value='256-bit']")
	if p.want(verdict, "The attack worked. "); len(p.read(".intercepted li:first-child .number:first-child")) < 70 {
		p.Error("the sender's key is not large")
	}
	p.click("[data-view=key]")
	p.want("#mn .number", "55 | 21 | 34 | 13")
	p.click("[data-view=attack]")
	p.click("[value=own]")
	p.want(".intercepted", mine)
}

func browsePicture(p *tab) {
	p.open("view=picture&ber=0")
	p.want(".caption strong", "Exact | Exact")
	p.focus("[name=burst]")
	p.press(kb.ArrowRight)
	p.want(".caption strong", "Partly lost | Exact")
	p.want(".facts .value", "17% | 82% | 100% | 100%")
	p.wantValue(`Promise.all([...document.querySelectorAll(".salvaged")].map((img) => img.decode().then(() => img.naturalWidth)))`, "640,640")
	p.wantValue(`performance.getEntriesByType("resource").filter((r) => !r.name.startsWith(location.origin))`, "")
}

func browseMarkup(p *tab) {
	const markup = `<img src=x onerror="window.hit=1"><script>window.hit=1</script> &amp; $x_1$ <b>bold`
	harmless := func() {
		p.Helper()
		p.wantValue(`[window.hit, document.querySelectorAll("main img, main script, main b").length]`, ",0")
	}
	p.open("view=message&alphabet=bytes")
	p.fill("[name=text]", markup)
	p.want(".source .tile:not(.padding)", strings.Join(strings.Split(strings.ReplaceAll(markup, " ", "␣"), ""), " | "))
	harmless()

	p.jump("view=attack&attack=chosen&run=on&secret=" + url.QueryEscape(markup))
	p.want("#recovered", markup)
	harmless()

	for _, name := range []string{"n", "view=damage&b1.det", "view=damage&n"} {
		p.jump(name + "=" + url.QueryEscape("<b>$x$"))
		p.wantPart(".error, #alert", `"<b>$x$" is not a whole number.`)
		harmless()
	}
}

func browseLinks(p *tab) {
	const text = "a&b=c #é+%"
	p.open("view=message")
	p.click("[value=bytes]")
	p.fill("[name=text]", text)
	p.click("#blocks li:nth-child(2) a")
	p.fill("[name=c22]", "-5")
	p.focus("[name=noise]")
	p.press(kb.PageUp)
	const exercise = "#strip, .journey .number, .editor input, #verdict, .reading"
	want, fragment := p.read(exercise), p.eval("location.hash")
	p.click("#share")
	p.want("#link", p.server.URL+"/"+fragment)

	p.open(fragment)
	p.want(exercise, want)
	p.click("[data-view=message]")
	p.want("[name=text]", text)
	p.eval(`new Promise((done) => { addEventListener("popstate", done); history.back(); })`)
	p.settle()
	p.want(exercise, want)

	// Of a link from another lab, only the fragment is used.
	p.open("")
	p.click("#share")
	p.fill("#foreign", "another-lab/"+fragment)
	p.press(kb.Enter)
	p.want(exercise, want)
	p.wantValue("location.origin", p.server.URL)
}

func browseKeyboard(p *tab) {
	p.open("")
	p.press(strings.Repeat(kb.Tab, 3) + kb.Enter)
	p.want("[aria-current]", "Damage")
	tabTo := func(selector string) {
		p.Helper()
		for range 40 {
			if p.press(kb.Tab); p.eval("document.activeElement.matches(args[0])", selector) == "true" {
				return
			}
		}
		p.Fatalf("Tab never reaches %s", selector)
	}
	tabTo("[name=noise]")
	p.press(kb.End)
	p.wantPart("#strip", "Corrected")
	p.press(kb.Home)
	tabTo(".chip:nth-child(2)")
	p.press(" ")
	p.want(".chip[aria-pressed=true]:focus .tiles", "ANDS")
	tabTo("[name=c12]")
	p.press("1")
	p.want("#decoded .restored", "169")

	for _, view := range []string{"key", "message", "damage", "geometry", "attack", "catmap", "picture"} {
		p.jump("view=" + view)
		p.wantValue(`[...document.querySelectorAll("input, select, textarea, button")]
			.filter((e) => !e.ariaLabel && !e.labels.length && !(e.matches("button") && e.textContent)).map((e) => e.outerHTML)`, "")
	}
}

func browsePhone(p *tab) {
	p.must(chromedp.Do(p.ctx, chromedp.EmulateViewport(320, 640)))
	p.open("example=7")
	blocks := []string{"key", "message", "damage&b1.c11=&b1.c12=&ratio=off", "geometry&example=7"}
	for key, views := range sorted(map[string][]string{
		"n=4":           slices.Concat(blocks, []string{"examples", "attack&run=on", "catmap", "picture"}),
		hugeKey:         slices.Concat(blocks, []string{"attack&run=on"}),
		"order=3&n3=40": blocks,
	}) {
		for _, view := range views {
			p.jump(key + "&view=" + view)
			if over := p.eval(`document.documentElement.scrollWidth - document.documentElement.clientWidth`); over != "0" {
				p.Errorf("%s is %s pixels too wide with %s", view, over, key)
			}
		}
	}
}

// On a phone, results are in sight when a view opens, and while its controls are used.
func browseDrawer(p *tab) {
	const inSight = `document.querySelector(".panel").getBoundingClientRect().top - Math.max(document.querySelector(".layout > :last-child").getBoundingClientRect().top, 0) > args[0]`
	p.must(chromedp.Do(p.ctx, chromedp.EmulateViewport(375, 667)))
	p.open("n=4")
	for _, view := range []string{"key", "message", "damage", "geometry", "attack", "catmap", "picture"} {
		p.jump("view=" + view)
		shut := p.eval(inSight, "200")
		p.click(".handle")
		if open := p.eval(inSight, "340"); shut != "true" || open != "true" || p.read(".controls") == "" {
			p.Errorf("%s: results in sight with the drawer shut: %s; and open: %s", view, shut, open)
		}
	}
	// A mistake is never shut away.
	p.jump("n=four")
	p.wantPart(".error", "not a whole number")
	p.fill("[name=n]", "1")
	p.want("#mn .number", "3 | 1 | 2 | 1")
}

func browseThemes(p *tab) {
	const dark = `getComputedStyle(document.body).backgroundColor.match(/\d+/)[0] < 128`
	for scheme, want := range sorted(map[string][2]string{"light": {"false", "true"}, "dark": {"true", "false"}}) {
		_, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
		})
		p.must(err)
		p.open("")
		p.wantPart(".caution", "For study only")
		p.wantValue(dark, want[0])
		p.click("#theme")
		p.wantValue(dark, want[1])
	}
}

func browseServerGone(p *tab) {
	p.open("")
	p.eval(`(window.fetch = () => Promise.reject(new TypeError("Failed to fetch")))`)
	p.fill("[name=n]", "5")
	p.wantPart("#alert", "does not answer")
	p.wantPart(".stale #mn", "55")
}
