package toolspec

import "strings"

// FindPrimary describes one option, test, action or operator of find.
type FindPrimary struct {
	// Values counts the words that belong to it.
	Values int
	// Acts says that it writes a file, or reads one that no operand names.
	Acts bool
	// Runs says that a command follows, up to ";".
	Runs bool
	// Batches says that "{} +" also ends the command.
	Batches bool
	// InFolder says that the command runs in the folder of each match.
	InFolder bool
}

// FindPrimaryNamed looks up a word of find's expression, GNU or BSD.
func FindPrimaryNamed(name string) (FindPrimary, bool) {
	switch name {
	case "-exec":
		return FindPrimary{Runs: true, Batches: true}, true
	case "-execdir":
		return FindPrimary{Runs: true, Batches: true, InFolder: true}, true
	case "-ok":
		return FindPrimary{Runs: true}, true
	case "-okdir":
		return FindPrimary{Runs: true, InFolder: true}, true
	case "-delete":
		return FindPrimary{Acts: true}, true
	case "-fls", "-fprint", "-fprint0", "-files0-from":
		return FindPrimary{Values: 1, Acts: true}, true
	case "-fprintf":
		return FindPrimary{Values: 2, Acts: true}, true
	case "(", ")", "!", ",", "-a", "-and", "-o", "-or", "-not", "-d", "-daystart", "-depth", "-empty",
		"-executable", "-false", "-follow", "-ignore_readdir_race", "-ls", "-mount", "-nogroup",
		"-noignore_readdir_race", "-noleaf", "-nouser", "-nowarn", "-print", "-print0", "-prune", "-quit",
		"-readable", "-true", "-warn", "-writable", "-xdev", "-help", "--help", "-version", "--version":
		return FindPrimary{}, true
	case "-amin", "-anewer", "-atime", "-Bmin", "-Bnewer", "-Btime", "-cmin", "-cnewer", "-context", "-ctime",
		"-flags", "-fstype", "-gid", "-group", "-ilname", "-iname", "-inum", "-ipath", "-iregex",
		"-iwholename", "-links", "-lname", "-maxdepth", "-mindepth", "-mmin", "-mnewer", "-mtime", "-name",
		"-path", "-perm", "-printf", "-regex", "-regextype", "-samefile", "-size", "-type", "-uid", "-used",
		"-user", "-wholename", "-xtype":
		return FindPrimary{Values: 1}, true
	}
	if strings.HasPrefix(name, "-newer") {
		return FindPrimary{Values: 1}, true
	}
	return FindPrimary{}, false
}

// FindLeadingOption reports whether name is an option that comes before find's
// start paths.
func FindLeadingOption(name string) bool {
	return Listed("-H -L -P -E -X -s -x -O0 -O1 -O2 -O3 --", name)
}
