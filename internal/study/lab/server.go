package lab

import (
	"embed"
	"net/http"
	"net/url"
	"path"
	"strings"
)

//go:embed web
var web embed.FS

// contentPolicy lets the page load its own files and call its own server, and
// nothing else. Trusted Types with no policy make every HTML sink throw, so no
// text can become markup even by a mistake in the page's code.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; " +
	"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
	"require-trusted-types-for 'script'; trusted-types 'none'"

const apiPrefix = "/api/v1/"

// NewHandler returns the whole server: the guards, the page and the JSON routes.
func NewHandler() http.Handler {
	api := newAPI()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentPolicy)
		h.Set("Cross-Origin-Opener-Policy", "same-origin")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cache-Control", "no-store")
		if err := guard(r); err != nil {
			writeError(w, err)
		} else if route, ok := strings.CutPrefix(r.URL.Path, apiPrefix); ok {
			api.serve(w, r, route)
		} else {
			serveFile(w, r)
		}
	})
}

// guard refuses requests that another site has made the user's browser send.
// The Host check stops a name that was rebound to loopback. It ignores the port,
// so that the lab works through a tunnel.
func guard(r *http.Request) error {
	if _, ok := loopback((&url.URL{Host: r.Host}).Hostname()); !ok {
		return refuse(http.StatusForbidden, "the Host header must be localhost or a loopback address")
	}
	for _, origin := range r.Header.Values("Origin") {
		if origin != "http://"+r.Host {
			return refuse(http.StatusForbidden, "requests from other origins are refused")
		}
	}
	return nil
}

func serveFile(w http.ResponseWriter, r *http.Request) {
	name := r.URL.Path
	if name == "/" {
		name = "/index.html"
	}
	data, err := web.ReadFile("web" + name)
	if name == "/cat.png" {
		data, err = portrait()
	}
	switch {
	case err != nil:
		writeError(w, refuse(http.StatusNotFound, "there is no such page"))
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		w.Header().Set("Allow", "GET, HEAD")
		writeError(w, refuse(http.StatusMethodNotAllowed, "use GET"))
	default:
		w.Header().Set("Content-Type", contentType(name))
		_, _ = w.Write(data) // a failure means that the client has gone
	}
}

// contentType does not ask the system, whose table may call JavaScript plain
// text. Browsers refuse to run such modules.
func contentType(name string) string {
	switch path.Ext(name) {
	case ".html":
		return "text/html; charset=utf-8"
	case ".css":
		return "text/css; charset=utf-8"
	case ".js":
		return "text/javascript; charset=utf-8"
	case ".svg":
		return "image/svg+xml"
	case ".png":
		return "image/png"
	}
	return "application/octet-stream"
}
