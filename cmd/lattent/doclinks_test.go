package main

import (
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

var (
	codeBlock   = regexp.MustCompile("(?s)```.*?```")
	pageLink    = regexp.MustCompile(`\]\(([^)#]*)(?:#([^)]*))?\)`)
	pageHeading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
)

// anchors returns the names that GitHub gives to a page's headings.
func anchors(page string) (all []string) {
	for _, match := range pageHeading.FindAllStringSubmatch(codeBlock.ReplaceAllString(page, ""), -1) {
		all = append(all, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return all
}

func TestManualsLinksResolve(t *testing.T) {
	pages := manual(t)
	for from, page := range pages {
		if from != "README.md" && !strings.Contains(pages["README.md"], "("+from+")") {
			t.Errorf("the README does not list %s", from)
		}
		for _, match := range pageLink.FindAllStringSubmatch(codeBlock.ReplaceAllString(page, ""), -1) {
			if strings.Contains(match[1], "://") {
				continue
			}
			to, anchor := from, match[2]
			if match[1] != "" {
				to = path.Join(path.Dir(from), match[1])
			}
			if _, err := os.Stat(testenv.Root(to)); err != nil {
				t.Errorf("%s links to %s, which does not exist", from, to)
			} else if anchor != "" && !slices.Contains(anchors(pages[to]), anchor) {
				t.Errorf("%s links to %s#%s, which is no heading", from, to, anchor)
			}
		}
	}
}
