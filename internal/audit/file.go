package audit

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"syscall"
)

// maxLine is past the longest record that the encoder writes.
const maxLine = 64 << 20

// file is a file of the log, as far as it had been written when it was opened.
type file struct {
	*os.File
	size int64
}

func openFile(path string) (file, error) {
	opened, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return file{}, err
	}
	info, err := opened.Stat()
	if err == nil && !info.Mode().IsRegular() {
		err = &fs.PathError{Op: "read", Path: path, Err: errNotRegular}
	}
	if err != nil {
		opened.Close()
		return file{}, err
	}
	return file{opened, info.Size()}, nil
}

var errNotRegular = errors.New("not a regular file")

// eachLine calls visit with each line from an offset on, and where it starts.
// A line past maxLine is cut there. From inside a line, it starts at the next.
func (f file) eachLine(from int64, visit func(line []byte, offset int64) error) error {
	offset := max(from-1, 0)
	reader := bufio.NewReaderSize(io.NewSectionReader(f, offset, f.size-offset), 2*tailBytes)
	var long []byte
	for {
		line, err := reader.ReadSlice('\n')
		size := len(line)
		if err == bufio.ErrBufferFull {
			long = append(long[:0], line...)
			for err == bufio.ErrBufferFull {
				line, err = reader.ReadSlice('\n')
				size += len(line)
				long = append(long, line[:min(len(line), maxLine-len(long))]...)
			}
			line = long
		}
		if err != nil && err != io.EOF {
			return err
		}
		if size > 0 && offset >= from {
			// An editor may have put a byte order mark at the start.
			text := bytes.TrimPrefix(line, []byte("\xef\xbb\xbf"))
			if err := visit(text, offset+int64(len(line)-len(text))); err != nil {
				return err
			}
		}
		if err == io.EOF {
			return nil
		}
		offset += int64(size)
	}
}
