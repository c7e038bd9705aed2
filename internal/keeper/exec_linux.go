package keeper

import (
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// What Linux takes in one argument, and at most in all of them.
const (
	maxArgument  = 128 << 10
	maxArguments = 6 << 20
)

// exec judges a program that is about to start. Only the caller can perform this
// call, so one that sets out to can change it after the check.
func (s *supervisor) exec(r *request) reply {
	if !s.started {
		s.started = true
		// The caller is still a copy of the keeper, whose memory is closed.
		if t, err := s.resolve(r, unix.AT_FDCWD, s.plan.Program, followLast); err == nil {
			if t.close(); !s.mayStart(t) {
				return result(unix.EACCES)
			}
		}
		return proceed
	}
	if r.number == unix.SYS_EXECVE {
		r.become(unix.SYS_EXECVEAT, atCwd, r.args[0], r.args[1], r.args[2])
	}
	name, t, err := s.program(r)
	if err != nil {
		return result(err)
	}
	if !s.plan.Filter.Exec {
		return proceed
	}
	question, err := s.question(r, name, t.path)
	if err != nil {
		return result(err)
	}
	return s.ask(r, question)
}

// mayStart refuses what Landlock has to let through: a read-denied file in a write
// root, and a dynamic loader, which would run any program that it is given.
func (s *supervisor) mayStart(t *target) bool {
	return !s.readDeny.At(t.path).Matched() && !slices.Contains(s.plan.Files.Loaders, t.path)
}

// ask puts a program to the parent.
func (s *supervisor) ask(r *request, question *Question) reply {
	// dash tries on along PATH, where /bin and /usr/bin may be one folder.
	attempt := strconv.Itoa(int(r.thread)) + question.Target + "\x00" + strings.Join(question.Args[1:], "\x00")
	if attempt == s.lastRefused && question.Args[0] != s.lastRefusedAs {
		return result(unix.EPERM)
	}
	var answer Answer
	err := s.checks.Send(question)
	if err == nil {
		_, err = s.checks.Receive(&answer)
	}
	switch {
	case err != nil:
		answer.Reason = "a background process may not start programs now that runok has ended and can't check them"
	case answer.Allow:
		return proceed
	}
	s.lastRefused, s.lastRefusedAs = attempt, question.Args[0]
	stderr, err := s.callersStderr(r)
	if err != nil {
		return result(unix.EPERM)
	}
	// EPERM, unlike EACCES, ends most searches along PATH.
	return s.aside(r.id, func() reply {
		defer unix.Close(stderr)
		writeAll(stderr, []byte("runok: "+answer.Reason+"\n"))
		return result(unix.EPERM)
	})
}

// program returns the path that the caller gave, and the file, closed again.
func (s *supervisor) program(r *request) (name string, t *target, err error) {
	if name, err = readString(r, r.args[1], unix.PathMax); err != nil {
		return "", nil, err
	}
	if name == "" && r.int(4)&unix.AT_EMPTY_PATH != 0 {
		t, err = s.locateOpen(r, r.int(0))
	} else {
		t, err = s.resolve(r, r.int(0), name, followLast)
	}
	if err != nil {
		return "", nil, err
	}
	t.close()
	// A search along PATH tries every folder, and those tries are not judged.
	switch {
	case !t.exists:
		return "", nil, unix.ENOENT
	case t.kind() != unix.S_IFREG || t.stat.Mode&0o111 == 0 || !s.mayStart(t):
		return "", nil, unix.EACCES
	case name == "":
		name = t.path
	}
	return name, t, nil
}

func (s *supervisor) question(r *request, name, file string) (*Question, error) {
	args, err := readArguments(r, r.args[2])
	if err != nil {
		return nil, err
	}
	dir, err := s.pathOf(r, unix.AT_FDCWD)
	// The first argument is whatever the caller likes; the path says what runs.
	return &Question{Args: append([]string{name}, args[min(1, len(args)):]...), Target: file, Dir: dir}, err
}

func readArguments(r *request, address uint64) ([]string, error) {
	var args []string
	for size := 0; address != 0; address += 8 {
		var pointer uint64
		if err := readValue(r, address, &pointer); err != nil || pointer == 0 {
			return args, err
		}
		argument, err := readString(r, pointer, maxArgument)
		if size += len(argument) + 9; err == unix.ENAMETOOLONG || size > maxArguments {
			return nil, unix.E2BIG
		}
		if err != nil {
			return nil, err
		}
		args = append(args, argument)
	}
	return args, nil
}

// callersStderr falls back on the command's, as containers refuse pidfd_getfd.
func (s *supervisor) callersStderr(r *request) (int, error) {
	if fd, err := s.take(r, 2); err == nil {
		return fd, nil
	}
	return unix.FcntlInt(2, unix.F_DUPFD_CLOEXEC, 0)
}
