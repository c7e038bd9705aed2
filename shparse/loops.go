package shparse

import (
	"slices"

	"mvdan.cc/sh/v3/syntax"
)

const (
	maxUnrolled = 64
	maxRounds   = 8
)

func (w *walker) whileLoop(loop *syntax.WhileClause) outcome {
	w.ctx.loop = "while"
	if loop.Until {
		w.ctx.loop = "until"
	}
	return w.repeat(w.src.of(loop), func() {
		w.list(loop.Cond)
		w.list(loop.Do)
	})
}

func (w *walker) forLoop(loop *syntax.ForClause) outcome {
	source := w.src.of(loop)
	switch head := loop.Loop.(type) {
	case *syntax.WordIter:
		if head.Name != nil {
			return w.forEach(source, loop, head)
		}
	case *syntax.CStyleLoop:
		w.ctx.loop = "for"
		w.arithmetic(source, head.Init)
		return w.repeat(source, func() {
			w.arithmetic(source, head.Cond)
			w.list(loop.Do)
			w.arithmetic(source, head.Post)
		})
	}
	w.opaque(source, notUnderstood)
	return w.stay()
}

func (w *walker) forEach(source string, loop *syntax.ForClause, head *syntax.WordIter) outcome {
	items := w.loopItems(head)
	origin := w.at
	w.ctx.loop = "for"
	turn := func(item Word) func() {
		return func() {
			w.assign(source, head.Name.Value, w.relocated(item.element(), origin))
			w.list(loop.Do)
		}
	}
	if loop.Select {
		w.readsInput(source)
	}
	if len(items) == 0 || loop.Select {
		return w.repeat(source, turn(unknownText))
	}
	if len(items) > maxUnrolled || len(items)*len(source) > w.budget/2 {
		each := items[0].element()
		for _, item := range items[1:] {
			each = each.or(item.element())
		}
		return w.repeat(source, turn(each))
	}
	for _, item := range items {
		w.afford(len(source))
		if item.isOne() {
			w.perhaps(turn(item))
		} else {
			w.repeat(source, turn(item))
		}
	}
	return w.stay()
}

func (w *walker) loopItems(head *syntax.WordIter) []Word {
	if !head.InPos.IsValid() {
		return w.allParameters("$@")
	}
	if len(head.Items) == 1 {
		if r, ok := wholeNumberRange(head.Items[0].Lit()); ok && r.count > maxUnrolled {
			item := number(head.Items[0].Lit(), r.from >= 0 && r.to >= 0)
			item.Splits = true
			return []Word{item}
		}
	}
	return slices.Clip(w.fields(head.Items))
}

// repeat walks a body that runs any number of times. It walks it again until
// the state at the start covers whatever an earlier turn may have left.
func (w *walker) repeat(source string, body func()) outcome {
	outer := w.visited
	for round := 0; ; round++ {
		before, mark, start := w.state, len(w.journal), len(w.out)
		w.visited = w.at
		body()
		w.weaken(mark)
		changed := w.changedSince(mark) || w.tampering != before.tampering || w.options != before.options ||
			w.untrusted != before.untrusted || round == 0 && w.epoch != before.epoch
		if w.visited != before.at && !before.at.lost() {
			w.visited, changed = w.visited.union(anywhere), true
		}
		w.at = w.visited
		if !changed {
			break
		}
		if round == maxRounds || !w.afford(len(source)) {
			w.opaque(source, "what the loop does to its variables can't be followed")
			break
		}
		w.out = w.out[:start]
	}
	w.visited = outer.union(w.visited)
	return w.stay()
}
