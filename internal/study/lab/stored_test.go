package lab

import (
	"encoding/json"
	"fmt"
	"os"
	"testing"
	"testing/cryptotest"
)

// TestStoredReplies holds later releases to the first version of the routes. The
// stored replies leave out what may change: sentences, approximate figures and
// the container's size.
// The files are never regenerated.
func TestStoredReplies(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	checkStored(t, "testdata/v1.json")
	checkStored(t, "testdata/v1-additions.json")
}

func checkStored(t *testing.T, name string) {
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	var exchanges []struct {
		Route   string
		Request json.RawMessage
		Reply   any
	}
	if err := json.Unmarshal(data, &exchanges); err != nil || len(exchanges) == 0 {
		t.Fatal("no stored replies:", err)
	}
	for _, e := range exchanges {
		if e.Route != "picture" || !testing.Short() {
			includes(t, e.Route, ask[any](t, e.Route, string(e.Request)), e.Reply)
		}
	}
}

// includes requires that got is want, but for further members of its objects.
func includes(t *testing.T, path string, got, want any) {
	switch want := want.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		for name, member := range want {
			if value, ok := object[name]; ok {
				includes(t, path+"."+name, value, member)
			} else {
				t.Errorf("%s.%s is missing", path, name)
			}
		}
	case []any:
		list, ok := got.([]any)
		if !ok || len(list) != len(want) {
			t.Errorf("%s is %v, want %v", path, got, want)
			return
		}
		for i := range want {
			includes(t, fmt.Sprint(path, ".", i), list[i], want[i])
		}
	default:
		if got != want {
			t.Errorf("%s is %#v, want %#v", path, got, want)
		}
	}
}
