// Package lab is "unimod lab": one page, served from the binary on loopback,
// that shows how the cipher works.
//
// The page in web/ only draws. Every result comes from the library, through the
// JSON routes that docs/lab.md describes. The server keeps no state of the
// user's and touches no file.
package lab

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

// Command returns the lab command.
func Command() *cobra.Command {
	var addr string
	var noOpen bool
	cmd := &cobra.Command{
		Use:   "lab [--addr HOST:PORT] [--no-open]",
		Short: "Explore the cipher in your browser",
		Long: `Serve a page on which you can build a key, encrypt a message, damage it, follow
the decoder, and break the cipher. The bare cipher is for study: it is not
secure.

The page's address is printed on standard output. Only this machine can reach
it, and the page makes no outside requests. Ctrl-C stops the server.`,
		Example: `  unimod lab
  unimod lab --addr 127.0.0.1:8080 --no-open`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			listener, err := listen(addr)
			if err != nil {
				return err
			}
			url := "http://" + listener.Addr().String() + "/"
			fmt.Fprintln(cmd.OutOrStdout(), url)
			cmdio.Notef("The lab is running. Press Ctrl-C to stop it.")
			if !noOpen {
				go func() {
					if err := browse(url); err != nil {
						cmdio.Hintf("no browser could be started (%v): open the address yourself", err)
					}
				}()
			}
			return serve(cmd.Context(), listener)
		},
	}
	cmd.Flags().StringVar(&addr, "addr", "127.0.0.1:0", "listen on this loopback `HOST:PORT`; port 0 picks a free one")
	cmd.Flags().BoolVar(&noOpen, "no-open", false, "do not open a browser")
	return cmd
}

func listen(addr string) (net.Listener, error) {
	local, err := parseAddr(addr)
	if err != nil {
		return nil, cmdio.WithHint(cmdio.Usagef("--addr %s: %w", cmdio.Quote(addr), err), "try --addr 127.0.0.1:8080")
	}
	listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(local))
	if err != nil {
		return nil, cmdio.WithHint(err, "without --addr, the lab picks a free port")
	}
	return listener, nil
}

// parseAddr reads HOST:PORT, and refuses every host but a loopback one.
func parseAddr(addr string) (netip.AddrPort, error) {
	host, portText, err := net.SplitHostPort(addr)
	if err != nil {
		return netip.AddrPort{}, errNoPort
	}
	ip, ok := loopback(host)
	if !ok {
		return netip.AddrPort{}, errNotLoopback
	}
	port, err := strconv.ParseUint(portText, 10, 16)
	if err != nil {
		return netip.AddrPort{}, errBadPort
	}
	return netip.AddrPortFrom(ip, uint16(port)), nil
}

// An addrError is a reason to refuse --addr.
type addrError string

func (e addrError) Error() string { return string(e) }

const (
	errNoPort      addrError = "it is not of the form HOST:PORT"
	errNotLoopback addrError = "the lab listens on loopback only: 127.0.0.1, [::1] or localhost"
	errBadPort     addrError = "the port is not a number from 0 to 65535"
)

// loopback returns the address of a host that can only be this machine. It asks
// no resolver, since whoever answers for a name could point it anywhere.
func loopback(host string) (netip.Addr, bool) {
	if strings.EqualFold(host, "localhost") {
		return netip.AddrFrom4([4]byte{127, 0, 0, 1}), true
	}
	ip, err := netip.ParseAddr(host)
	return ip.Unmap(), err == nil && ip.IsLoopback() && ip.Zone() == ""
}

// serve answers requests until ctx is cancelled. No request changes anything,
// so those under way are simply dropped.
func serve(ctx context.Context, listener net.Listener) error {
	server := &http.Server{
		Handler:        NewHandler(),
		ReadTimeout:    10 * time.Second,
		WriteTimeout:   time.Minute,
		IdleTimeout:    2 * time.Minute,
		MaxHeaderBytes: 32 << 10,
	}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(listener); ctx.Err() == nil {
		return err
	}
	return nil
}

// browse opens url in the user's browser. It may block until that is closed.
func browse(url string) error {
	switch runtime.GOOS {
	case "darwin":
		return exec.Command("open", url).Run()
	case "windows":
		return exec.Command("rundll32", "url.dll,FileProtocolHandler", url).Run()
	}
	return exec.Command("xdg-open", url).Run()
}
