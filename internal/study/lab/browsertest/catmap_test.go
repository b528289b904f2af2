package browsertest

import (
	"bytes"
	"encoding/base64"
	"image"
	"image/color"
	"image/png"

	"github.com/chromedp/chromedp/kb"
)

// choose hands the file input a file, as its dialog does.
func (p *tab) choose(data []byte) {
	p.Helper()
	p.eval(`((input, transfer) => {
		transfer.items.add(new File([Uint8Array.from(atob(args[0]), (c) => c.charCodeAt(0))], "mine.png"));
		input.files = transfer.files;
		input.dispatchEvent(new Event("change"));
	})(document.querySelector("#file"), new DataTransfer())`, base64.StdEncoding.EncodeToString(data))
	p.settle()
}

func browseCatMap(p *tab) {
	const back = `document.querySelector("#before").toDataURL() === document.querySelector("#after").toDataURL()`
	p.open("view=catmap")
	p.want("#step", "Step 1 of 15")
	p.wantValue(back, "false")
	p.focus("[name=step]")
	p.press(kb.End)
	p.wantPart("#period", "Every pixel is back")
	p.wantValue(back, "true")
	p.click("#back")
	p.want("#power .number", "1 | 123 | 123 | 2")

	// Playing stops by itself at the end of the period.
	p.click("#play")
	p.eval(`new Promise(function check(done) { document.querySelector("#play").textContent === "Play" ? done() : setTimeout(check, 20, done); })`)
	p.want("#step", "Step 15 of 15")

	// The middle square of this picture counts its pixels, as in the command's test.
	img := image.NewGray(image.Rect(0, 0, 5, 3))
	for i := range 9 {
		img.SetGray(1+i%3, i/3, color.Gray{byte(i)})
	}
	var file bytes.Buffer
	p.must(png.Encode(&file, img))
	const greys = `document.querySelector("#after").getContext("2d").getImageData(0, 0, 3, 3).data.filter((_, i) => i % 4 === 0)`
	p.jump("view=catmap&side=3")
	p.choose(file.Bytes())
	p.wantValue(greys, "0,7,5,8,3,1,4,2,6")
	p.fill("[name=map1]", "1 1 0 1")
	p.wantValue(greys, "0,1,2,5,3,4,7,8,6")
	p.choose([]byte("no picture"))
	p.wantPart("#file-error", "cannot read")
	p.wantValue(greys, "0,1,2,5,3,4,7,8,6")

	p.fill("[name=map1]", "2")
	p.wantPart("fieldset:has([name=map1]) .error", "not unimodular")
}
