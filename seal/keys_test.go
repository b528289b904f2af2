package seal_test

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"strings"
	"testing"

	"filippo.io/age"
	"filippo.io/age/plugin"
	"filippo.io/age/tag"
	"golang.org/x/crypto/ssh"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/textfile/texttest"
	"github.com/unimod-go/unimod/seal"
)

func sshPair() (secret, public string) {
	key := ed25519.NewKeyFromSeed(noise(ed25519.SeedSize))
	return string(pem.EncodeToMemory(must(ssh.MarshalPrivateKey(key, "")))),
		string(ssh.MarshalAuthorizedKey(must(ssh.NewPublicKey(key.Public()))))
}

// cheapPassphrase is a passphrase recipient that takes no time.
func cheapPassphrase(passphrase string) age.Recipient {
	r := must(age.NewScryptRecipient(passphrase))
	r.SetWorkFactor(2)
	return r
}

// answering returns a parser that gives the passphrase, and counts how often.
func answering(passphrase string, asked *int) seal.KeyParser {
	return seal.KeyParser{Passphrase: func() (string, error) {
		*asked++
		return passphrase, nil
	}}
}

// pairUp encrypts to the recipients and decrypts with the identities.
func pairUp(recipients []age.Recipient, identities []age.Identity) error {
	got := readSome(seal.NewReader, bytes.NewReader(ageEncrypt([]byte("x"), recipients[0])), 0, identities...)
	if got.err == nil && string(got.plain) != "x" {
		return fmt.Errorf("decrypted to %q", got.plain)
	}
	return got.err
}

func TestKeyFilesHoweverSaved(t *testing.T) {
	native, hybrid := newKey(), must(age.GenerateHybridIdentity())
	sshSecret, sshPublic := sshPair()
	protected := armored(ageEncrypt([]byte(native.String()), cheapPassphrase("pw")))
	parser := answering("pw", new(int))
	untidy := func(text string) string {
		return "\n# é\n \t" + strings.ReplaceAll(strings.TrimSpace(text), "\n", " \n\n  ") + "\u00a0 \n\n"
	}
	for kind, pair := range map[string][2]string{
		"native":    {native.String(), native.Recipient().String()},
		"hybrid":    {hybrid.String(), hybrid.Recipient().String()},
		"ssh":       {sshSecret, sshPublic},
		"protected": {string(protected), native.Recipient().String()},
	} {
		publics := texttest.Saved(untidy(pair[1]))
		for form, secret := range texttest.Saved(untidy(pair[0])) {
			if testing.Short() && !strings.HasSuffix(form, "bom-crlf") {
				continue
			}
			identities, idErr := parser.Identities(secret)
			recipients, err := parser.Recipients(publics[form])
			if err = errors.Join(idErr, err); err == nil {
				err = errors.Join(pairUp(recipients, identities), pairUp(must(seal.RecipientsOf(identities...)), identities))
			}
			if err != nil {
				t.Errorf("%s as %s: %v", kind, form, err)
			}
		}
	}
}

func TestProtectedIdentityFiles(t *testing.T) {
	key := newKey()
	to := []age.Recipient{key.Recipient()}
	text := []byte(newKey().String() + "\n" + key.String() + "\n")
	damaged := encrypt(text, container.Options{}, cheapPassphrase("pw"))
	clear(damaged[:4096])
	for name, file := range map[string][]byte{"age": ageEncrypt(text, cheapPassphrase("pw")), "container": damaged} {
		asked := 0
		ids := must(answering("pw", &asked).Identities(file))
		if err := pairUp(to, append(ids, key)); err != nil || asked != 0 {
			t.Errorf("%s, beside a plain key: asked %d times, %v", name, asked, err)
		}
		if err := errors.Join(pairUp(to, ids), pairUp(to, ids)); err != nil || asked != 1 {
			t.Errorf("%s: asked %d times, %v", name, asked, err)
		}
		if err := pairUp(to, must(answering("typo", &asked).Identities(file))); !errors.Is(err, seal.ErrWrongPassphrase) {
			t.Errorf("%s, wrong passphrase: %v", name, err)
		}
		if err := pairUp(to, must(seal.KeyParser{}.Identities(file))); err == nil {
			t.Errorf("%s opened without a passphrase", name)
		}
	}
}

func TestProtectedSSHKeyInTheOldFormat(t *testing.T) {
	if testing.Short() {
		t.Skip("generates an RSA key")
	}
	key := must(rsa.GenerateKey(rand.Reader, 2048))
	//nolint:staticcheck // users still have keys in this format
	secret := pem.EncodeToMemory(must(x509.EncryptPEMBlock(rand.Reader, "RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(key), []byte("pw"), x509.PEMCipherAES128)))
	public := ssh.MarshalAuthorizedKey(must(ssh.NewPublicKey(key.Public())))
	parser := answering("pw", new(int))
	if _, err := parser.Identities(secret); err == nil || !strings.Contains(err.Error(), ".pub") {
		t.Errorf("without the public key: %v", err)
	}
	parser.SSHPublicKey = func() ([]byte, error) { return public, nil }
	if err := pairUp(must(parser.Recipients(public)), must(parser.Identities(secret))); err != nil {
		t.Error(err)
	}
}

func TestWorkFactorIsCheckedBeforeAsking(t *testing.T) {
	file := ageEncrypt(nil, cheapPassphrase("pw"))
	costly := bytes.Replace(file, []byte(" 2\n"), []byte(" 20\n"), 1)
	asked := 0
	parser := answering("pw", &asked)
	if got := decrypt(t, seal.NewReader, costly, parser.PassphraseIdentity()); !errors.Is(got.err, seal.ErrWorkFactor) || asked != 0 {
		t.Errorf("asked %d times, %v", asked, got.err)
	}
	for limit, want := range map[int]error{1: seal.ErrWorkFactor, 2: nil, 99: nil} {
		parser.MaxWorkFactor = limit
		if got := decrypt(t, seal.NewReader, file, parser.PassphraseIdentity()); !errors.Is(got.err, want) {
			t.Errorf("limit %d: %v, want %v", limit, got.err, want)
		}
	}
}

func TestRecipientsFile(t *testing.T) {
	p256 := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	tagged := must(tag.NewClassicRecipient(elliptic.MarshalCompressed(elliptic.P256(), elliptic.P256().Params().Gx, elliptic.P256().Params().Gy)))
	file := fmt.Sprintf("%s%s\n%s\n", ssh.MarshalAuthorizedKey(must(ssh.NewPublicKey(p256.Public()))), tagged, plugin.EncodeRecipient("test", []byte("x")))
	var warnings []string
	got, err := seal.KeyParser{Warn: func(m string) { warnings = append(warnings, m) }}.Recipients([]byte(file))
	if err != nil || len(got) != 2 || fmt.Sprintf("%T %T", got[0], got[1]) != "*tag.Recipient *plugin.Recipient" {
		t.Errorf("got %v, %v", got, err)
	}
	if len(warnings) != 1 || !strings.HasPrefix(warnings[0], "line 1: skipping an ecdsa") {
		t.Errorf("warnings: %q", warnings)
	}
}

func TestKeyErrorsNameTheCauseAndHideTheContent(t *testing.T) {
	key := newKey()
	secret, public := key.String(), key.Recipient().String()
	sshSecret, _ := sshPair()
	check := func(file, want string, err error) {
		t.Helper()
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), secret[20:40]) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%.30q: %v, want %q", file, err, want)
		}
	}
	for file, want := range map[string]string{
		"# nothing\n":                         "no public key",
		"\n" + secret:                         "line 2: this is a secret key",
		sshSecret:                             "this is a secret key",
		public[:50]:                           "malformed",
		"hunter2":                             "not a public key",
		"ssh-ed25519 hunter2":                 "SSH key",
		strings.Repeat("a", 9000):             "at most 8192",
		strings.Repeat(public+"\n", 1025):     "line 1025: too many recipients",
		strings.Repeat("\n", 16<<20) + public: "16 MiB",
	} {
		_, err := seal.KeyParser{}.Recipients([]byte(file))
		check(file, want, err)
	}
	for file, want := range map[string]string{
		"":                          "no secret key",
		public:                      "line 1: this is a public key",
		secret + "\n" + secret[:60]: "line 2: malformed",
		"hunter2":                   "not a secret key",
		sshSecret[:200]:             "SSH key",
		sshSecret + sshSecret:       "file of its own",
		sshSecret + secret:          "file of its own",
	} {
		_, err := seal.KeyParser{}.Identities([]byte(file))
		check(file, want, err)
	}
}

func keySeeds(f *testing.F) {
	key, hybrid := newKey(), must(age.GenerateHybridIdentity())
	sshSecret, sshPublic := sshPair()
	protected := ageEncrypt([]byte(key.String()), cheapPassphrase("pw"))
	for _, text := range []string{
		key.String(), key.Recipient().String(), hybrid.String(), hybrid.Recipient().String(), sshSecret, sshPublic,
		plugin.EncodeIdentity("test", nil), plugin.EncodeRecipient("test", nil), string(armored(protected)),
	} {
		f.Add([]byte(text))
		f.Add(texttest.Saved("# key\n" + text)["utf16le-bom-crlf"])
	}
	f.Add(protected)
}

func FuzzRecipients(f *testing.F) {
	keySeeds(f)
	f.Fuzz(func(t *testing.T, file []byte) {
		recipients, err := seal.KeyParser{}.Recipients(file)
		if (err == nil) != (len(recipients) > 0) {
			t.Fatalf("%d recipients, %v", len(recipients), err)
		}
		for _, r := range recipients {
			if _, runsAProgram := r.(*plugin.Recipient); !runsAProgram {
				if stanzas, err := r.Wrap(make([]byte, 16)); err == nil && len(stanzas) == 0 {
					t.Fatalf("%T wrapped to nothing", r)
				}
			}
		}
	})
}

func FuzzIdentities(f *testing.F) {
	keySeeds(f)
	parser := answering("pw", new(int))
	parser.MaxWorkFactor = 4
	f.Fuzz(func(t *testing.T, file []byte) {
		identities, err := parser.Identities(file)
		if (err == nil) != (len(identities) > 0) {
			t.Fatalf("%d identities, %v", len(identities), err)
		}
		if recipients, err := seal.RecipientsOf(identities...); err == nil && len(recipients) < len(identities) {
			t.Fatalf("%d identities have %d recipients", len(identities), len(recipients))
		}
	})
}
