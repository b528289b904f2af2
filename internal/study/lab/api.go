package lab

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"strings"
	"time"
	"unicode/utf8"
)

// Limits on every request. Each route adds its own.
const (
	maxBody    = 64 << 10
	maxRunning = 2                // requests computed at once; the others wait
	maxTime    = 30 * time.Second // waiting included
)

// A route turns the body of a request into the value to send back.
type route func(ctx context.Context, body []byte) (any, error)

// An api is the JSON interface.
type api struct {
	routes  map[string]route
	running chan struct{}
}

func newAPI() *api {
	return &api{
		routes: map[string]route{
			"keygen":   jsonRoute(generateKey),
			"key":      jsonRoute(describeKey),
			"encrypt":  jsonRoute(encrypt),
			"damage":   jsonRoute(damage),
			"attack":   jsonRoute(breakMessage),
			"picture":  pictureRoute(),
			"scramble": jsonRoute(scramblePower),
		},
		running: make(chan struct{}, maxRunning),
	}
}

func (a *api) serve(w http.ResponseWriter, r *http.Request, name string) {
	reply, err := a.answer(w, r, name)
	if err != nil {
		writeError(w, err)
		return
	}
	writeJSON(w, http.StatusOK, reply)
}

func (a *api) answer(w http.ResponseWriter, r *http.Request, name string) (any, error) {
	run, ok := a.routes[name]
	if !ok {
		return nil, refuse(http.StatusNotFound, "there is no such route")
	}
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", http.MethodPost)
		return nil, refuse(http.StatusMethodNotAllowed, "use POST")
	}
	// No form on another site can send this type.
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		return nil, refuse(http.StatusUnsupportedMediaType, "the Content-Type must be application/json")
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	if _, large := errors.AsType[*http.MaxBytesError](err); large {
		return nil, refuse(http.StatusRequestEntityTooLarge, fmt.Sprintf("a request may have at most %d KiB", maxBody>>10))
	} else if err != nil {
		return nil, refuse(http.StatusBadRequest, "the request was cut short")
	}

	ctx, cancel := context.WithTimeout(r.Context(), maxTime)
	defer cancel()
	select {
	case a.running <- struct{}{}:
		defer func() { <-a.running }()
		if reply, err := run(ctx, body); ctx.Err() == nil {
			return reply, err
		}
	case <-ctx.Done():
	}
	return nil, refuse(http.StatusServiceUnavailable, "the request took too long")
}

func jsonRoute[Request, Reply any](run func(context.Context, Request) (Reply, error)) route {
	return func(ctx context.Context, body []byte) (any, error) {
		var request Request
		if err := decode(body, &request); err != nil {
			return nil, err
		}
		return run(ctx, request)
	}
}

// decode reads one JSON object. A misspelt member is an error, since ignoring it
// would answer another question than the one asked.
func decode(body []byte, request any) error {
	if !utf8.Valid(body) {
		return refuse(http.StatusBadRequest, "the request is not UTF-8")
	}
	decoder := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(body, []byte("\ufeff"))))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(request)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		// The path names embedded structs too, which the client knows nothing of.
		return mistakef(strings.TrimPrefix(wrong.Field, "encryptRequest."), "a JSON %s does not fit here", wrong.Value)
	} else if ok || errors.Is(err, io.EOF) {
		return refuse(http.StatusBadRequest, "the request must be a JSON object")
	} else if err != nil {
		return refuse(http.StatusBadRequest, "the request cannot be read: "+strings.TrimPrefix(err.Error(), "json: "))
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return refuse(http.StatusBadRequest, "something follows the request's JSON object")
	}
	return nil
}

// A refusal is an error as the client sees it.
type refusal struct {
	status int
	// Field is the path of the request's member that is at fault, if one is.
	Field   string `json:"field,omitempty"`
	Message string `json:"message"`
}

func (e *refusal) Error() string { return e.Message }

func refuse(status int, message string) error { return &refusal{status: status, Message: message} }

// mistake blames err on a member of the request. It returns nil if err is nil.
func mistake(field string, err error) error {
	if err == nil {
		return nil
	}
	return &refusal{http.StatusUnprocessableEntity, field, err.Error()}
}

func mistakef(field, format string, args ...any) error {
	return mistake(field, fmt.Errorf(format, args...))
}

// within returns a mistake unless lo ≤ value ≤ hi.
func within[T int | float64](field string, value, lo, hi T) error {
	if value < lo || value > hi {
		return mistakef(field, "%v is outside %v to %v", value, lo, hi)
	}
	return nil
}

func writeError(w http.ResponseWriter, err error) {
	e, ok := errors.AsType[*refusal](err)
	if !ok {
		e = &refusal{status: http.StatusInternalServerError, Message: err.Error()}
	}
	writeJSON(w, e.status, map[string]*refusal{"error": e})
}

func writeJSON(w http.ResponseWriter, status int, value any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value) // a failure means that the client has gone
}
