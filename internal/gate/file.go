package gate

import (
	"io"
	"os"
	"slices"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/guard"
	"github.com/runok/runok/internal/mask"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
)

// filesGuard is the guard by which the built-in policy judges a redirect.
const filesGuard = "files"

// File decides one read or write of the file at an absolute path, made with no shell.
func (g *Gate) File(path string, tool schema.Tool) Decision {
	return g.Decide(Input{Call: &Call{Tool: tool, Targets: []string{path}}})
}

// unreadable says why the rules of a layer are not known, or is "".
func (l *layer) unreadable() string {
	if l.broken != nil {
		return "config error: " + l.broken.Error()
	}
	if len(l.Files) == 0 {
		return l.Hint
	}
	return ""
}

// guardFile says why the layer's guard asks about a file, if it does.
func (l *layer) guardFile(call *Call, path string) (why string, secret bool) {
	files, defined := l.rules.Guard(filesGuard)
	if !defined {
		return "", false
	}
	access := effects.Read
	if call.Tool == schema.WriteTool {
		access = effects.Write
	}
	if standing, why := files.File(path, access); standing != guard.Ordinary && standing != guard.Outside {
		return why, standing == guard.Secret
	}
	if call.Searches {
		if below := files.SecretBelow(path); below != "" {
			return "a search of " + path + " reaches the secret " + below, false
		}
	}
	return "", false
}

// guardOwnFile says why every policy asks about a file, if it does.
func (g *Gate) guardOwnFile(tool schema.Tool, path string) string {
	if tool == schema.WriteTool {
		if g.isProtected(effects.Path{Name: path}, &effects.Use{Access: effects.Write}) {
			return keepsGateOn(path)
		}
		return ""
	}
	if saved := places.Undo.In(g.set.Home); saved != "" && fspath.Dir(fspath.Real(saved)).Holds(fspath.Real(path)) {
		return path + " lies in the store of `runok undo`, which holds copies of secret files too"
	}
	return ""
}

// maxScanned is how much of a file is searched for secrets. No tool shows more.
const maxScanned = 8 << 20

// secretInFile says which known secret a file holds, or is "".
func (g *Gate) secretInFile(path, dir string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	content, _ := io.ReadAll(io.LimitReader(file, maxScanned))
	if name := mask.Find(g.set.Root, dir).In(string(content)); name != "" {
		return path + " holds the secret " + name + ", which this client's result can't be rid of"
	}
	return ""
}

// asEdit turns the decision on a line into that on the patch which it holds. No
// sandbox is around the client that applies it, so it must stay in the project.
func (g *Gate) asEdit(d Decision, files []string) Decision {
	byRule := func(v *rules.Verdict) bool { return v.Action != schema.Allow && !v.ByDefault }
	if d.action == schema.Ask && d.byDefault && !slices.ContainsFunc(d.verdicts, byRule) {
		d = Decision{action: schema.Allow, verdicts: d.verdicts}
	}
	for _, file := range files {
		answer := g.File(file, schema.WriteTool)
		d.overrule(answer.action, answer.Cause())
		if !g.inProject(file) {
			d.overrule(schema.Ask, "the patch changes "+file+", which is outside the project")
		}
	}
	return d
}

func (g *Gate) inProject(file string) bool {
	return g.set.Root != "" && fspath.Dir(fspath.Real(g.set.Root)).Holds(fspath.Real(file))
}
