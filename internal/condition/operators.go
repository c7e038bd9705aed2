package condition

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"
)

var (
	errOverflow = errors.New("integer overflow")
	errByZero   = errors.New("division by zero")
)

// operate applies an operator whose operands are all evaluated.
func operate(symbol string, args list) (value, error) {
	if len(args) == 1 {
		return negate(args[0])
	}
	left, right := args[0], args[1]
	switch symbol {
	case "==", "!=":
		same, err := equal(left, right)
		return boolean(same == (symbol == "==")), err
	case "in":
		return contains(right, left)
	case "[]":
		return index(left, right)
	case "<", "<=", ">", ">=":
		order, ok := compare(left, right)
		if !ok {
			return nil, wrongTypes(symbol, args...)
		}
		return boolean(strings.Contains(symbol, [...]string{"<", "=", ">"}[order+1])), nil
	}
	if left.typeName() != right.typeName() {
		return nil, wrongTypes(symbol, args...)
	}
	return calculate(symbol, left, right)
}

func wrongTypes(name string, args ...value) error {
	names := make([]string, len(args))
	for i, arg := range args {
		names[i] = arg.typeName()
	}
	fix := ""
	if slices.Contains(names, "string") && slices.Contains(names, "int") {
		fix = "; a word is a string: quote the number, or convert the word with int(...)"
	}
	return fmt.Errorf("%s does not take (%s)%s", name, strings.Join(names, ", "), fix)
}

// equal is false across types, unless that is in doubt.
func equal(a, b value) (bool, error) {
	if order, ok := compare(a, b); ok {
		return order == 0, nil
	}
	switch a := a.(type) {
	case list:
		if b, ok := b.(list); ok {
			if len(a) != len(b) {
				return false, nil
			}
			return every(len(a), func(i int) (bool, error) { return equal(a[i], b[i]) })
		}
	case *dictionary:
		if b, ok := b.(*dictionary); ok {
			return equalMaps(a, b)
		}
	}
	return isNull(a) && isNull(b), cmp.Or(doubtOfMix(a, b), doubtOfMix(b, a))
}

func equalMaps(a, b *dictionary) (bool, error) {
	if len(a.keys) != len(b.keys) {
		return false, nil
	}
	return every(len(a.keys), func(i int) (bool, error) {
		first, _ := a.find(a.keys[i])
		if second, found := b.find(a.keys[i]); found {
			return equal(first, second)
		}
		return false, nil
	})
}

// some reports whether one of count tests holds. As in CEL, an error counts only if none does.
func some(count int, test func(int) (bool, error)) (bool, error) {
	var failure error
	for i := range count {
		holds, err := test(i)
		switch {
		case errors.Is(err, errTooCostly):
			return false, err
		case err == nil && holds:
			return true, nil
		}
		failure = cmp.Or(failure, err)
	}
	return false, failure
}

func every(count int, test func(int) (bool, error)) (bool, error) {
	fails, err := some(count, func(i int) (bool, error) {
		holds, err := test(i)
		return !holds, err
	})
	return !fails, err
}

// compare orders two numbers of any types, or two plain values of one type.
func compare(a, b value) (order int, ok bool) {
	switch a := a.(type) {
	case text:
		b, ok := b.(text)
		return cmp.Compare(a, b), ok
	case octets:
		b, ok := b.(octets)
		return cmp.Compare(a, b), ok
	case boolean:
		b, ok := b.(boolean)
		return cmp.Compare(a.rank(), b.rank()), ok
	case integer:
		switch b := b.(type) {
		case integer:
			return cmp.Compare(a, b), true
		case unsigned:
			return cmp.Or(cmp.Compare(min(a, 0), 0), cmp.Compare(unsigned(a), b)), true
		}
	case unsigned:
		switch b := b.(type) {
		case unsigned:
			return cmp.Compare(a, b), true
		case integer:
			order, _ := compare(b, a)
			return -order, true
		}
	}
	x, isNumber := asDouble(a)
	y, ok := asDouble(b)
	return cmp.Compare(x, y), isNumber && ok && !math.IsNaN(float64(x)) && !math.IsNaN(float64(y))
}

func (b boolean) rank() int {
	if b {
		return 1
	}
	return 0
}

func contains(whole, part value) (value, error) {
	switch whole := whole.(type) {
	case text:
		if part, ok := part.(text); ok {
			return boolean(strings.Contains(string(whole), string(part))), nil
		}
	case list:
		found, err := some(len(whole), func(i int) (bool, error) { return equal(whole[i], part) })
		return boolean(found), err
	case *dictionary:
		if _, found := whole.find(part); found {
			return boolean(true), nil
		}
		return boolean(false), doubtOfKey(whole, part)
	}
	return nil, wrongTypes("contains", whole, part)
}

// index gives null for what is not there.
func index(collection, position value) (value, error) {
	key, isKey := keyOf(position)
	switch collection := collection.(type) {
	case list:
		at, ok := key.(integer)
		switch {
		case !ok:
		case at < 0 || at >= integer(len(collection)):
			return null{}, nil
		default:
			return collection[at], nil
		}
	case *dictionary:
		if entry, found := collection.find(position); found {
			return entry, nil
		}
		if isKey {
			return null{}, doubtOfKey(collection, position)
		}
	}
	return nil, wrongTypes("[]", collection, position)
}

func negate(v value) (value, error) {
	switch v := v.(type) {
	case integer:
		return calculateIntegers("-", 0, v)
	case double:
		return -v, nil
	}
	return nil, wrongTypes("-", v)
}

// calculate does arithmetic on two values of one type.
func calculate(symbol string, left, right value) (value, error) {
	switch left := left.(type) {
	case integer:
		return calculateIntegers(symbol, left, right.(integer))
	case unsigned:
		return calculateUnsigned(symbol, left, right.(unsigned))
	case double:
		if symbol != "%" {
			return arithmetic(symbol, left, right.(double)), nil
		}
	case text:
		if symbol == "+" {
			return left + right.(text), nil
		}
	case octets:
		if symbol == "+" {
			return left + right.(octets), nil
		}
	case list:
		if symbol == "+" {
			return slices.Concat(left, right.(list)), nil
		}
	}
	return nil, wrongTypes(symbol, left, right)
}

func arithmetic[Number integer | unsigned | double](symbol string, a, b Number) Number {
	switch symbol {
	case "+":
		return a + b
	case "-":
		return a - b
	case "*":
		return a * b
	}
	return a / b
}

func calculateIntegers(symbol string, a, b integer) (value, error) {
	divides := symbol == "/" || symbol == "%"
	if divides && b == 0 {
		return nil, errByZero
	}
	result := arithmetic(symbol, a, b)
	negatesLeast := a == math.MinInt64 && b == -1
	switch {
	case symbol == "+" && (result > a) != (b > 0),
		symbol == "-" && (result < a) != (b > 0),
		symbol == "*" && b != 0 && (result/b != a || negatesLeast),
		divides && negatesLeast:
		return nil, errOverflow
	case symbol == "%":
		return a % b, nil
	}
	return result, nil
}

func calculateUnsigned(symbol string, a, b unsigned) (value, error) {
	high, _ := bits.Mul64(uint64(a), uint64(b))
	switch {
	case (symbol == "/" || symbol == "%") && b == 0:
		return nil, errByZero
	case symbol == "+" && a+b < a, symbol == "-" && a < b, symbol == "*" && high != 0:
		return nil, errOverflow
	case symbol == "%":
		return a % b, nil
	}
	return arithmetic(symbol, a, b), nil
}
