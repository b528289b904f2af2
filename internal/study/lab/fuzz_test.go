package lab

import (
	"encoding/json"
	"net/http"
	"slices"
	"testing"
)

// FuzzRequests requires an answer or a clear refusal for any body, and that no
// answer calls wrong data exact.
func FuzzRequests(f *testing.F) {
	routes := []string{"key", "keygen", "encrypt", "damage", "attack", "picture", "scramble"}
	seed := func(route, body string) { f.Add(uint8(slices.Index(routes, route)), body) }
	seed("key", `{"key":{"u":"3,2,1,1","start":"5,-7","n":"9","perm":"3,1,4,2"}}`)
	seed("key", `{"key":{"family":"recurrence","t":"-2","d":"1","m0":"1,0,0,1","n":"7"}}`)
	seed("keygen", `{"bits":8}`)
	seed("encrypt", `{"key":{"family":"k-golden","k":"3","n":"2"},"message":{"text":"<é>"},"ratio_places":0}`)
	seed("damage", `{`+catKey+`,`+math4+`,"ratio_places":1,"noise":0.5,"seed":3,"exposed_checks":true}`)
	seed("damage", `{"key":{"u":"0,1,-1,0","start":"1,2","n":"1"},"ratio_places":1,"block":1,
		"message":{"alphabet":"numbers","text":"0 0 0 0 1 -2 3","range":"-9..9"},"edits":{"1":{"c11":"?","c12":"0","det":"4","ratio":"-0.0"}}}`)
	seed("damage", `{"key":{"order":"3","family":"qp","n":"9"},"ratio_places":1,"noise":0.3,"exposed_checks":true,
		"message":{"alphabet":"numbers","text":"0 0 0 1 2 3 255"},"edits":{"0":{"c33":"x","ratio3":"0.5"}}}`)
	seed("attack", `{`+catKey+`,"text":"attack at dawn, or a little later","method":"ciphertext"}`)
	seed("attack", `{"key":{"family":"golden","n":"0"},"text":"abcdefgh","method":"known","known":4}`)
	seed("attack", `{`+catKey+`,"text":"\u0000","method":"chosen"}`)
	seed("picture", `{"ber":1,"sectors":0.1,"burst":1,"seed":1}`)
	seed("scramble", `{"u":"3,-2,-1,1","side":"12","n":"-100000000000000000000"}`)

	f.Fuzz(func(t *testing.T, index uint8, body string) {
		route := routes[int(index)%len(routes)]
		w := post(route, body)
		if w.Code != http.StatusOK {
			if !slices.Contains([]int{http.StatusBadRequest, http.StatusRequestEntityTooLarge, http.StatusUnprocessableEntity}, w.Code) {
				t.Fatalf("the status is %d: %s", w.Code, w.Body)
			}
			refused(t, w, w.Code)
			return
		}
		if !json.Valid(w.Body.Bytes()) {
			t.Fatalf("the reply is %q", w.Body)
		}
		switch route {
		case "damage":
			for _, b := range ask[damageReply](t, route, body).Blocks {
				if b.Exact != slices.Equal(b.Decoded, b.Labels) {
					t.Errorf("%v was decoded as %v, and exact is %t", b.Labels, b.Decoded, b.Exact)
				}
			}
		case "attack":
			var request attackRequest
			if err := decode([]byte(body), &request); err != nil {
				t.Fatal(err)
			}
			if r := ask[attackReply](t, route, body); r.Exact && r.Text != request.Text {
				t.Errorf("%q was read as %q, and called exact", request.Text, r.Text)
			}
		}
	})
}
