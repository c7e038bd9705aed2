package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"os"
	"path/filepath"
	"time"
)

const docDir = "/usr/share/doc/runok/"

// file is one file of a release: where it is now, in an archive, and once a
// package is installed.
type file struct {
	source, archived, installed string
	mode                        int64
}

// extras returns all that comes with the binary, which itself prints some of it.
func (r *release) extras(runok string) ([]file, error) {
	files := []file{{"LICENSE", "LICENSE", docDir + "copyright", 0o644}}
	for _, pattern := range []string{"README.md", "SECURITY.md", "runok.yml.example", "docs/*.md", "schema/*.json"} {
		names, err := filepath.Glob(pattern)
		if len(names) == 0 {
			return nil, errors.Join(err, errors.New("no file is named "+pattern))
		}
		for _, name := range names {
			files = append(files, file{name, name, docDir + name, 0o644})
		}
	}
	for _, printed := range []struct {
		args                []string
		archived, installed string
	}{
		{[]string{"completion", "bash"}, "completions/runok.bash", "/usr/share/bash-completion/completions/runok"},
		{[]string{"completion", "zsh"}, "completions/_runok", "/usr/share/zsh/vendor-completions/_runok"},
		{[]string{"completion", "fish"}, "completions/runok.fish", "/usr/share/fish/vendor_completions.d/runok.fish"},
		{[]string{"man"}, "man/runok.1.gz", "/usr/share/man/man1/runok.1.gz"},
	} {
		text, err := output(nil, runok, printed.args...)
		if err != nil {
			return nil, err
		}
		source, write := filepath.Join(r.work, filepath.Base(printed.archived)), os.WriteFile
		if filepath.Ext(source) == ".gz" {
			write = writeCompressed
		}
		if err := write(source, []byte(text), 0o644); err != nil {
			return nil, err
		}
		files = append(files, file{source, printed.archived, printed.installed, 0o644})
	}
	return files, nil
}

func writeCompressed(path string, data []byte, mode os.FileMode) error {
	var compressed bytes.Buffer
	writer := gzip.NewWriter(&compressed)
	_, err := writer.Write(data)
	if err = errors.Join(err, writer.Close()); err != nil {
		return err
	}
	return os.WriteFile(path, compressed.Bytes(), mode)
}

// writeArchive takes nothing from the files but their bytes, so that it is the
// same whoever builds it.
func writeArchive(path string, files []file, date time.Time) error {
	var archive bytes.Buffer
	writer := tar.NewWriter(&archive)
	for _, f := range files {
		data, err := os.ReadFile(f.source)
		if err != nil {
			return err
		}
		if err := writer.WriteHeader(&tar.Header{Name: f.archived, Mode: f.mode, Size: int64(len(data)), ModTime: date}); err != nil {
			return err
		}
		if _, err := writer.Write(data); err != nil {
			return err
		}
	}
	if err := writer.Close(); err != nil {
		return err
	}
	return writeCompressed(path, archive.Bytes(), 0o644)
}
