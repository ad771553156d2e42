package expr

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Limits on an expression, which keep parsing and evaluating it quick.
const (
	MaxLength = 1000
	MaxDepth  = 50
)

const (
	numberSyntax = `(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`
	nameSyntax   = `[\pL_][\pL\d_]*`
)

var (
	numberPattern = regexp.MustCompile(`^` + numberSyntax)
	namePattern   = regexp.MustCompile(`^` + nameSyntax)
	// tokenPattern takes numbers and calls whole, so that no part of one is taken for a variable.
	tokenPattern = regexp.MustCompile(numberSyntax + `|` + nameSyntax + `(\s*\()?`)
)

// IsName reports whether text can stand as a variable.
func IsName(text string) bool { return text != "" && namePattern.FindString(text) == text }

// Substitute returns the text with numbers in place of the given variables.
func Substitute(text string, values map[string]float64) string {
	return tokenPattern.ReplaceAllStringFunc(text, func(token string) string {
		if value, given := values[token]; given {
			return fmt.Sprintf("(%v)", value)
		}
		return token
	})
}

// Parse reads numbers, names, calls and parentheses. From the tightest, its operators are ^, a sign, * and /,
// + and -, the comparisons, "and", and "or". A call's arguments may end with "| condition".
func Parse(text string) (*Node, error) {
	if len(text) > MaxLength {
		return nil, fmt.Errorf("an expression of %d characters is over the limit of %d", len(text), MaxLength)
	}
	p := parser{text: text}
	n, err := p.either()
	if err == nil && p.peek() != "" {
		err = p.expected("an operator")
	}
	if err != nil {
		return nil, fmt.Errorf("in %q: %w", text, err)
	}
	return n, nil
}

type parser struct {
	text      string
	at, depth int
}

// peek skips spaces and returns the next byte, or "" at the end.
func (p *parser) peek() string {
	for p.at < len(p.text) && (p.text[p.at] == ' ' || p.text[p.at] == '\t') {
		p.at++
	}
	return p.text[p.at:min(p.at+1, len(p.text))]
}

// take consumes and returns the first of the symbols that comes next. A word must come whole.
func (p *parser) take(symbols ...string) string {
	p.peek()
	rest := p.text[p.at:]
	for _, symbol := range symbols {
		if strings.HasPrefix(rest, symbol) && (!IsName(symbol) || namePattern.FindString(rest) == symbol) {
			p.at += len(symbol)
			return symbol
		}
	}
	return ""
}

func (p *parser) expected(what string) error {
	if p.peek() == "" {
		return fmt.Errorf("expected %s at the end", what)
	}
	return fmt.Errorf("expected %s at character %d", what, len([]rune(p.text[:p.at]))+1)
}

func (p *parser) call(start int, name string, args ...*Node) *Node {
	return &Node{Kind: Call, Name: name, Args: args, Text: strings.TrimSpace(p.text[start:p.at])}
}

func (p *parser) either() (*Node, error)  { return p.chain(p.both, "or") }
func (p *parser) both() (*Node, error)    { return p.chain(p.comparison, "and") }
func (p *parser) sum() (*Node, error)     { return p.chain(p.product, "+", "-") }
func (p *parser) product() (*Node, error) { return p.chain(p.signed, "*", "/") }

// comparison refuses a < b < c, which would compare c with a truth value.
func (p *parser) comparison() (*Node, error) {
	start := p.at
	left, err := p.sum()
	if err != nil {
		return nil, err
	}
	op := p.take(comparisons...)
	if op == "" {
		if p.peek() == "=" {
			return nil, p.expected(`"=="`)
		}
		return left, nil
	}
	right, err := p.sum()
	if next := p.peek(); err == nil && (next == "<" || next == ">") {
		err = p.expected(`"and" between two comparisons,`)
	}
	return p.call(start, op, left, right), err
}

func (p *parser) chain(operand func() (*Node, error), operators ...string) (*Node, error) {
	start := p.at
	left, err := operand()
	for err == nil {
		op := p.take(operators...)
		if op == "" {
			break
		}
		var right *Node
		right, err = operand()
		left = p.call(start, op, left, right)
	}
	return left, err
}

// signed reads a power with an optional sign. Every nesting passes through here.
func (p *parser) signed() (*Node, error) {
	if p.depth++; p.depth > MaxDepth {
		return nil, fmt.Errorf("nested more than %d deep", MaxDepth)
	}
	defer func() { p.depth-- }()
	start := p.at
	if p.take("-") != "" {
		operand, err := p.signed()
		return p.call(start, "-", operand), err
	}
	base, err := p.atom()
	if err != nil || p.take("^") == "" {
		return base, err
	}
	exponent, err := p.signed()
	return p.call(start, "^", base, exponent), err
}

func (p *parser) atom() (*Node, error) {
	if p.take("(") != "" {
		inner, err := p.either()
		if err == nil && p.take(")") == "" {
			err = p.expected(`")"`)
		}
		return inner, err
	}
	start := p.at
	if digits := numberPattern.FindString(p.text[start:]); digits != "" {
		value, err := strconv.ParseFloat(digits, 64)
		if err != nil {
			return nil, fmt.Errorf("%s is too large", digits)
		}
		p.at += len(digits)
		return &Node{Kind: Number, Value: value, Text: digits}, nil
	}
	name := namePattern.FindString(p.text[start:])
	if name == "" {
		return nil, p.expected("a number or a name")
	}
	p.at += len(name)
	if p.take("(") == "" {
		return &Node{Kind: Name, Name: name, Text: name}, nil
	}
	return p.arguments(start, name)
}

func (p *parser) arguments(start int, function string) (*Node, error) {
	var args []*Node
	for more := true; more; more = p.take(",") != "" {
		arg, err := p.either()
		if err != nil {
			return nil, err
		}
		args = append(args, arg)
	}
	var condition *Node
	closing := `"," or ")"`
	if p.take("|") != "" {
		var err error
		if condition, err = p.either(); err != nil {
			return nil, err
		}
		closing = `")"`
	}
	if p.take(")") == "" {
		return nil, p.expected(closing)
	}
	n := p.call(start, function, args...)
	n.Condition = condition
	return n, nil
}
