package condition

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"

	"cel.dev/cel-go/common/operators"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/common/types/traits"
)

func operate(name string, args []ref.Val) ref.Val {
	left := args[0]
	switch name {
	case operators.LogicalNot:
		return types.Bool(!isTruthy(left))
	case operators.NotStrictlyFalse:
		return types.Bool(left != types.False)
	case operators.Equals:
		return types.Bool(types.Equal(left, args[1]) == types.True)
	case operators.NotEquals:
		return types.Bool(types.Equal(left, args[1]) != types.True)
	case operators.In:
		return contains(nil, []ref.Val{args[1], left})
	case operators.Index:
		return index(left, args[1])
	case operators.Less, operators.LessEquals, operators.Greater, operators.GreaterEquals:
		return compare(name, left, args[1])
	}
	return calculate(name, args)
}

func calculate(name string, args []ref.Val) ref.Val {
	if left, ok := args[0].(traits.Negater); ok && name == operators.Negate {
		return left.Negate()
	}
	if left, ok := args[0].(traits.Adder); ok && name == operators.Add {
		return left.Add(args[1])
	}
	if left, ok := args[0].(traits.Subtractor); ok && name == operators.Subtract {
		return left.Subtract(args[1])
	}
	if left, ok := args[0].(traits.Multiplier); ok && name == operators.Multiply {
		return left.Multiply(args[1])
	}
	if left, ok := args[0].(traits.Divider); ok && name == operators.Divide {
		return left.Divide(args[1])
	}
	if left, ok := args[0].(traits.Modder); ok && name == operators.Modulo {
		return left.Modulo(args[1])
	}
	return wrongTypes(strings.Trim(name, "_"), args)
}

func wrongTypes(name string, args []ref.Val) ref.Val {
	names := make([]string, len(args))
	for i, arg := range args {
		names[i] = arg.Type().TypeName()
	}
	return types.NewErr("%s does not take (%s)", name, strings.Join(names, ", "))
}

// index gives null for what is not there.
func index(collection, key ref.Val) ref.Val {
	switch collection := collection.(type) {
	case traits.Mapper:
		if !isKey(key) {
			break
		}
		if value, found := collection.Find(key); found {
			return value
		}
		return types.NullValue
	case traits.Lister:
		at, ok := key.(types.Int)
		if !ok {
			break
		}
		if at < 0 || at.Compare(collection.Size()) != types.IntNegOne {
			return types.NullValue
		}
		return collection.Get(key)
	}
	return wrongTypes("[]", []ref.Val{collection, key})
}

func compare(name string, left, right ref.Val) ref.Val {
	if comparer, ok := left.(traits.Comparer); ok {
		if order, ok := comparer.Compare(right).(types.Int); ok {
			less := name == operators.Less || name == operators.LessEquals
			orEqual := name == operators.LessEquals || name == operators.GreaterEquals
			return types.Bool((order == 0 && orEqual) || (order != 0 && (order < 0) == less))
		}
	}
	return wrongTypes(strings.Trim(name, "_"), []ref.Val{left, right})
}

// A builtin gets its receiver, if it has one, as its first argument.
type builtin func(facts *Facts, args []ref.Val) ref.Val

func function(name string) builtin {
	switch name {
	case "size":
		return size
	case "contains":
		return contains
	case "startsWith":
		return onStrings(name, func(_ *Facts, text, start string) ref.Val { return types.Bool(strings.HasPrefix(text, start)) })
	case "endsWith":
		return onStrings(name, func(_ *Facts, text, end string) ref.Val { return types.Bool(strings.HasSuffix(text, end)) })
	case "matches":
		return onStrings(name, matches)
	case "glob_matches":
		return onStrings(name, func(facts *Facts, glob, text string) ref.Val { return types.Bool(facts.GlobMatches(glob, text)) })
	case "int":
		return convertTo(types.IntType)
	case "uint":
		return convertTo(types.UintType)
	case "double":
		return convertTo(types.DoubleType)
	case "string":
		return convertTo(types.StringType)
	case "bytes":
		return convertTo(types.BytesType)
	case "min":
		return extreme(operators.Less)
	case "max":
		return extreme(operators.Greater)
	case "exists":
		return fileTest(name, func(fs.FileMode) bool { return true })
	case "is_file":
		return fileTest(name, fs.FileMode.IsRegular)
	case "is_dir":
		return fileTest(name, fs.FileMode.IsDir)
	}
	return nil
}

func size(_ *Facts, args []ref.Val) ref.Val {
	if len(args) == 1 {
		if sized, ok := args[0].(traits.Sizer); ok {
			return sized.Size()
		}
	}
	return wrongTypes("size", args)
}

func contains(_ *Facts, args []ref.Val) ref.Val {
	if len(args) != 2 {
		return wrongTypes("contains", args)
	}
	switch whole := args[0].(type) {
	case types.String:
		part, ok := args[1].(types.String)
		return types.Bool(ok && strings.Contains(string(whole), string(part)))
	case traits.Mapper:
		return types.Bool(isKey(args[1]) && whole.Contains(args[1]) == types.True)
	case traits.Lister:
		return types.Bool(whole.Contains(args[1]) == types.True)
	}
	return wrongTypes("contains", args)
}

func onStrings(name string, apply func(facts *Facts, first, second string) ref.Val) builtin {
	return func(facts *Facts, args []ref.Val) ref.Val {
		if len(args) == 2 {
			first, isText := args[0].(types.String)
			if second, ok := args[1].(types.String); ok && isText {
				return apply(facts, string(first), string(second))
			}
		}
		return wrongTypes(name, args)
	}
}

func matches(facts *Facts, text, pattern string) ref.Val {
	// A macro tries one pattern on many words.
	if facts.lastRegexp == nil || facts.lastRegexp.String() != pattern {
		compiled, err := regexp.Compile(pattern)
		if err != nil {
			return types.WrapErr(err)
		}
		facts.lastRegexp = compiled
	}
	return types.Bool(facts.lastRegexp.MatchString(text))
}

func convertTo(target *types.Type) builtin {
	return func(_ *Facts, args []ref.Val) ref.Val {
		if len(args) != 1 {
			return wrongTypes(target.TypeName(), args)
		}
		return args[0].ConvertToType(target)
	}
}

// extreme picks from its arguments, or from one list.
func extreme(beats string) builtin {
	return func(_ *Facts, args []ref.Val) ref.Val {
		candidates := types.NewRefValList(types.DefaultTypeAdapter, args)
		if len(args) == 1 {
			if list, ok := args[0].(traits.Lister); ok {
				candidates = list
			}
		}
		var best ref.Val = types.NullValue
		for it := candidates.Iterator(); it.HasNext() == types.True; {
			candidate := it.Next()
			if best == types.NullValue {
				best = candidate
			}
			if better := compare(beats, candidate, best); types.IsError(better) {
				return better
			} else if better == types.True {
				best = candidate
			}
		}
		return best
	}
}

func fileTest(name string, accept func(fs.FileMode) bool) builtin {
	return func(facts *Facts, args []ref.Val) ref.Val {
		if len(args) != 2 {
			return wrongTypes("fs."+name, args)
		}
		file, ok := args[1].(types.String)
		if !ok {
			return wrongTypes("fs."+name, args[1:])
		}
		if file == "" {
			return types.False
		}
		if !filepath.IsAbs(string(file)) {
			file = types.String(facts.Cwd) + "/" + file
		}
		info, err := os.Stat(string(file))
		switch {
		case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR):
			return types.False
		case err != nil:
			return types.WrapErr(err)
		}
		return types.Bool(accept(info.Mode()))
	}
}
