package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const nfpm = "github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0"

const nfpmConfig = `name: runok
version: %q
arch: %s
section: devel
priority: optional
maintainer: The runok authors <runok@example.com>
homepage: https://github.com/runok/runok
license: MIT
description: |
  command gate for coding agents
  runok judges each shell line of a coding agent by allow, ask and deny rules,
  and runs it in an OS sandbox.
recommends: [git]
contents:
`

func (r *release) writeDeb(path, arch string, files []file) error {
	var config strings.Builder
	fmt.Fprintf(&config, nfpmConfig, r.version, arch)
	for _, f := range files {
		fmt.Fprintf(&config, "  - {src: %q, dst: %q, file_info: {mode: %#o}}\n", f.source, f.installed, f.mode)
	}
	configFile := filepath.Join(r.work, "nfpm.yml")
	if err := os.WriteFile(configFile, []byte(config.String()), 0o644); err != nil {
		return err
	}
	_, err := output([]string{fmt.Sprint("SOURCE_DATE_EPOCH=", r.date.Unix()), "GOOS=", "GOARCH=", "CGO_ENABLED=0"},
		"go", "run", nfpm, "package", "--config", configFile, "--packager", "deb", "--target", path)
	return err
}
