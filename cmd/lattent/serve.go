package main

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/archive/web"
)

// audioSuffix names the folder beside an archive in which the Python package's transcribe keeps its recordings.
const audioSuffix = ".audio"

func serveCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "serve --db FILE [flags]",
		Short: "Search and read an archive in a web browser",
		Long: `Serve shows an archive as a web page with a JSON API, until it is interrupted. It prints the page's address.
It has no passwords, so only this machine can reach it unless --listen says otherwise.`,
		Example: "  lattent serve --db news.db --audio recordings",
		Args:    needs("its archive as --db FILE, and no other argument", cobra.NoArgs),
	}
	config := web.Config{Warn: newReport("request").warn}
	var path, audio, address string
	flags := command.Flags()
	addArchiveFlag(command, &path)
	flags.StringVar(&audio, "audio", "", "play recordings from this `FOLDER` or its subfolders, where each is named by its id, as in ID.mp3 (default: the archive's name and .audio)")
	flags.StringVar(&address, "listen", "127.0.0.1:8080", "listen at this `ADDRESS`, as HOST:PORT or a port alone; port 0 takes a free one")
	flags.StringSliceVar(&config.Hosts, "host", nil, "also answer to these host `NAMES`, split by commas")
	flags.BoolVar(&config.Edit, "edit", false, "let the page correct words, names and speakers")
	flags.DurationVar(&config.Timeout, "timeout", web.DefaultTimeout, "give up a query after this `TIME`")
	command.RunE = func(*cobra.Command, []string) (err error) {
		if config.Timeout <= 0 {
			return errors.New("--timeout must be more than zero")
		}
		if err := refuseReadOnly(path); err != nil && config.Edit {
			return err
		}
		if config.Archive, err = archive.Open(path); err != nil {
			return err
		}
		defer config.Archive.Close()
		config.Name = filepath.Base(path)
		if info, err := os.Stat(path + audioSuffix); audio == "" && err == nil && info.IsDir() {
			audio = path + audioSuffix
		}
		if audio != "" {
			if config.Audio, err = os.OpenRoot(audio); err != nil {
				return fmt.Errorf("--audio: %w", err)
			}
			defer config.Audio.Close()
		}
		return serve(config, address)
	}
	return command
}

func serve(config web.Config, address string) error {
	// Elsewhere :8080 means every network, which is too much to open by a slip.
	host, port, err := net.SplitHostPort(address)
	if !strings.Contains(address, ":") {
		host, port, err = "", address, nil
	}
	if _, bad := strconv.ParseUint(port, 10, 16); err != nil || bad != nil {
		return fmt.Errorf("--listen takes HOST:PORT or a port, not %q", address)
	}
	if host == "" {
		host = "127.0.0.1"
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return failed(fmt.Errorf("%w; choose another address with --listen", err))
	}
	bound := listener.Addr().(*net.TCPAddr)
	if bound.IP.IsUnspecified() {
		host = "localhost"
	}
	config.Hosts = append(config.Hosts, host)
	if !bound.IP.IsLoopback() && config.Edit {
		config.Warn("anyone who can reach this machine can read and correct the archive")
	} else if !bound.IP.IsLoopback() {
		config.Warn("anyone who can reach this machine can read the archive and its audio")
	}
	fmt.Printf("http://%s/\n", net.JoinHostPort(host, strconv.Itoa(bound.Port)))
	return failed(web.NewServer(config).Serve(listener))
}
