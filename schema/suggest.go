package schema

import (
	"strconv"
	"strings"
)

// suggest names the candidate that word is probably a slip for. Failing that,
// it lists the candidates after intro, unless intro is empty.
func suggest(word string, candidates []string, intro string) string {
	const longestCompared, longestList = 64, 12
	best, bestDistance := "", max(len(word)/3, 1)+1
	if len(word) <= longestCompared {
		for _, candidate := range candidates {
			if len(candidate) > longestCompared {
				continue
			}
			if distance := editDistance(strings.ToLower(word), strings.ToLower(candidate)); distance < bestDistance {
				best, bestDistance = candidate, distance
			}
		}
	}
	switch {
	case best != "":
		return "did you mean " + quote(best) + "?"
	case intro == "" || len(candidates) == 0 || len(candidates) > longestList:
		return ""
	}
	names := make([]string, len(candidates))
	for i, candidate := range candidates {
		names[i] = joinPath("", candidate)
	}
	return intro + " " + strings.Join(names, ", ")
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b string) int {
	rows := make([][]int, len(a)+1)
	for i := range rows {
		rows[i] = make([]int, len(b)+1)
		for j := range rows[i] {
			if i == 0 || j == 0 {
				rows[i][j] = i + j
				continue
			}
			replace := rows[i-1][j-1]
			if a[i-1] != b[j-1] {
				replace++
			}
			rows[i][j] = min(replace, rows[i-1][j]+1, rows[i][j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				rows[i][j] = min(rows[i][j], rows[i-2][j-2]+1)
			}
		}
	}
	return rows[len(a)][len(b)]
}

// quote makes a user's text short and safe for a terminal.
func quote(text string) string {
	const longest = 80
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "..."
	}
	return strconv.Quote(text)
}
