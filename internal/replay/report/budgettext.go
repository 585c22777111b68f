package report

import (
	"io"
	"slices"
	"strings"

	"pocketcache/internal/prose"
	"pocketcache/policy"
)

// screenLines is the most that an answer takes, unless more is asked for.
const screenLines = 25

// BudgetText answers in one screen. With details it goes on to the other policies, what no size mends, and the method.
func BudgetText(w io.Writer, s *Study) error {
	words, cautions := s.wording(), s.cautions()
	if s.Details || s.Answer.AboutTarget {
		cautions = slices.Concat(cautions, s.Answer.TargetCautions)
	}
	var p *page
	if s.Details {
		p = s.opening(words, cautions, true)
		s.writeDetails(p, words)
	} else {
		p = s.oneScreen(words, cautions)
	}
	if s.ShowNames {
		p.blank()
		s.writeCulprits(p)
	}
	return p.writeTo(w)
}

// oneScreen gives up its blank lines if it must, and then the last cautions, which it counts.
func (s *Study) oneScreen(words wording, cautions []string) *page {
	for shown := len(cautions); ; shown-- {
		for _, spaced := range []bool{true, false} {
			p := s.opening(words, cautions[:shown], spaced)
			more := "the other policies and the method"
			if shown < len(cautions) {
				more = prose.Count(int64(len(cautions)-shown), "more caution") + ", " + more
			}
			p.say("--details or --html FILE adds " + more + ".")
			if strings.Count(p.String(), "\n") <= screenLines || shown == 0 && !spaced {
				return p
			}
		}
	}
}

func (s *Study) opening(words wording, cautions []string, spaced bool) *page {
	p := new(page)
	part := func() {
		if spaced && p.Len() > 0 && !strings.HasSuffix(p.String(), "\n\n") {
			p.blank()
		}
	}
	if notice := s.notice(); notice != "" {
		p.say(notice)
	}
	part()
	p.say(words.Lead)
	part()
	if rows := s.tradeOffRows(!s.Details); rows != nil {
		p.markedTable(rows)
		p.say(s.tradeOffLegend())
	}
	part()
	p.say(withoutEmpty(append(words.Remarks, words.Ranking))...)
	part()
	p.say(withoutEmpty([]string{words.SettingNote})...)
	for line := range strings.Lines(words.Setting) {
		p.WriteString("  " + strings.TrimSuffix(line, "\n") + "\n")
	}
	part()
	for _, caution := range cautions {
		p.hanging("! ", "  ", caution)
	}
	part()
	return p
}

func (s *Study) writeDetails(p *page, words wording) {
	for _, paragraph := range words.Details {
		p.say(paragraph, "")
	}
	if rows := s.budgetRows(); rows != nil {
		p.table(2, rows)
		p.say(s.budgetLegend())
		p.say(markNotes(s.answerPolicies())...)
		p.blank()
	}
	if s.Answer.Refusal == "" && s.Answer.Summaries == 0 {
		p.say(s.lossesSentence())
		if rows := s.lossRows(); rows != nil {
			p.table(2, rows)
		}
		p.blank()
	}
	if s.Model != nil {
		p.list("The model assumes:", s.Model.Assumptions)
	}
	p.say(s.setting()...)
}

func (s *Study) answerPolicies() (specs []policy.Spec) {
	for _, need := range s.Answer.Needs {
		specs = append(specs, need.Policy)
	}
	return specs
}

func (s *Study) writeCulprits(p *page) {
	hosts, urls := s.culprits()
	if urls == nil {
		p.say(noCulprits, "")
		return
	}
	for _, list := range []struct {
		title    string
		culprits []culprit
	}{{"The hosts that cost most:", hosts}, {"The URLs that cost most:", urls}} {
		if list.culprits == nil {
			continue
		}
		p.say(list.title)
		for _, c := range list.culprits {
			p.WriteString("  " + c.Name + "\n")
			p.indented("      ", c.Sentence())
		}
		p.blank()
	}
}
