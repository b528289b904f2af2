package lab

import (
	"context"
	"encoding/json"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
)

// The handler is called directly: these tests open no socket.

var handler = sync.OnceValue(NewHandler)

const testHost = "127.0.0.1:8080"

func newRequest(method, path, body string) *http.Request {
	r := httptest.NewRequest(method, path, strings.NewReader(body))
	r.Host = testHost
	r.Header.Set("Content-Type", "application/json")
	return r
}

func send(r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	handler().ServeHTTP(w, r)
	return w
}

func post(route, body string) *httptest.ResponseRecorder {
	return send(newRequest(http.MethodPost, apiPrefix+route, body))
}

// ask returns the reply to a request that must succeed.
func ask[Reply any](t testing.TB, route, body string) (reply Reply) {
	t.Helper()
	w := post(route, body)
	if err := json.Unmarshal(w.Body.Bytes(), &reply); err != nil || w.Code != http.StatusOK {
		t.Fatalf("%s %s gives %d %.300s (%v)", route, body, w.Code, w.Body, err)
	}
	return reply
}

// refused returns the error in a response that must have the given status.
func refused(t *testing.T, w *httptest.ResponseRecorder, status int) refusal {
	t.Helper()
	var reply struct{ Error refusal }
	if err := json.Unmarshal(w.Body.Bytes(), &reply); err != nil || w.Code != status || reply.Error.Message == "" {
		t.Errorf("the response is %d %.300s, want an error with status %d", w.Code, w.Body, status)
	}
	return reply.Error
}

const catKey = `"key":{"family":"cat","n":"4"}`

func TestHostGuard(t *testing.T) {
	for host, want := range map[string]int{
		testHost: 200, "localhost:9000": 200, "LOCALHOST": 200, "[::1]:8080": 200, "127.0.0.1": 200,
		"": 403, "lab.example": 403, "lab.example:8080": 403, "localhost.example:8080": 403, "127.0.0.1.example": 403,
		"sub.localhost": 403, "192.0.2.1:8080": 403, "0.0.0.0:8080": 403, "[::]:8080": 403, "lab.example@127.0.0.1": 403,
	} {
		for _, r := range []*http.Request{newRequest("GET", "/", ""), newRequest("POST", apiPrefix+"key", "{"+catKey+"}")} {
			if r.Host = host; send(r).Code != want {
				t.Errorf("%s with the Host %q does not give %d", r.URL, host, want)
			}
		}
	}
}

func TestOriginGuard(t *testing.T) {
	for origin, want := range map[string]int{
		"http://" + testHost: 200,
		"":                   403, "null": 403, "http://lab.example": 403, "https://" + testHost: 403, "http://127.0.0.1:8081": 403,
		"http://localhost:8080": 403, "http://" + testHost + ".example": 403,
	} {
		for _, r := range []*http.Request{newRequest("GET", "/js/main.js", ""), newRequest("POST", apiPrefix+"key", "{"+catKey+"}")} {
			r.Header.Set("Origin", origin)
			if w := send(r); w.Code != want || w.Header().Get("Access-Control-Allow-Origin") != "" {
				t.Errorf("%s with the Origin %q gives %d, want %d", r.URL, origin, w.Code, want)
			}
		}
	}
}

func TestEveryResponseHasThePolicy(t *testing.T) {
	foreign := newRequest("GET", "/", "")
	foreign.Host = "lab.example"
	for _, r := range []*http.Request{newRequest("GET", "/", ""), newRequest("GET", "/none", ""), newRequest("POST", apiPrefix+"keygen", "{}"), foreign} {
		h := send(r).Header()
		policy := h.Get("Content-Security-Policy")
		if !strings.HasPrefix(policy, "default-src 'none';") || !strings.Contains(policy, "frame-ancestors 'none'") ||
			strings.Contains(policy, "unsafe") || strings.Contains(policy, "*") || h.Get("X-Content-Type-Options") != "nosniff" {
			t.Errorf("%s has the headers %v", r.URL, h)
		}
	}
}

func TestFiles(t *testing.T) {
	address := regexp.MustCompile(`https?://[^\s"]+`)
	err := fs.WalkDir(web, "web", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		w := send(newRequest("GET", strings.TrimPrefix(name, "web"), ""))
		if kind := w.Header().Get("Content-Type"); w.Code != 200 || w.Body.Len() == 0 || kind == "application/octet-stream" {
			t.Errorf("%s gives %d, of type %s", name, w.Code, kind)
		}
		for _, url := range address.FindAllString(w.Body.String(), -1) {
			if url != "http://www.w3.org/2000/svg" { // a namespace, never fetched
				t.Errorf("%s names %s", name, url)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{"/js", "/js/", "/../server.go", "/js/../index.html", "/web/index.html", "/api/v2/key"} {
		refused(t, send(newRequest("GET", path, "")), http.StatusNotFound)
	}
	refused(t, send(newRequest("POST", "/", "")), http.StatusMethodNotAllowed)
}

func TestMalformedRequests(t *testing.T) {
	refused(t, post("none", "{}"), http.StatusNotFound)
	refused(t, send(newRequest("GET", apiPrefix+"key", "")), http.StatusMethodNotAllowed)
	form := newRequest("POST", apiPrefix+"key", "{"+catKey+"}")
	form.Header.Set("Content-Type", "text/plain")
	refused(t, send(form), http.StatusUnsupportedMediaType)
	for _, body := range []string{"", "[]", "{", "{" + catKey + "} {}", "{" + catKey + `,"kye":1}`, "{\"key\":{\"u\":\"\xff\"}}"} {
		refused(t, post("key", body), http.StatusBadRequest)
	}

	full := "\ufeff{" + catKey + "}"
	full += strings.Repeat(" ", maxBody-len(full))
	ask[keyReply](t, "key", full)
	refused(t, post("key", full+" "), http.StatusRequestEntityTooLarge)
}

func TestRequestsWaitTheirTurnAndTimeOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, started := newAPI(), make(chan struct{}, 2*maxRunning)
		a.routes["slow"] = func(ctx context.Context, _ []byte) (any, error) {
			started <- struct{}{}
			<-ctx.Done()
			return "late", nil
		}
		var clients sync.WaitGroup
		for range cap(started) {
			clients.Go(func() {
				w := httptest.NewRecorder()
				a.serve(w, newRequest("POST", "/", "{}"), "slow")
				refused(t, w, http.StatusServiceUnavailable)
			})
		}
		if synctest.Wait(); len(started) != maxRunning {
			t.Errorf("%d requests run at once", len(started))
		}
		if clients.Wait(); len(a.running) != 0 {
			t.Errorf("%d places were not given back", len(a.running))
		}
	})
}
