//! Arithmetic on a table's columns, by which the user says what a field is.

use equibid_read::lists::{Arithmetic, trim};

use crate::error::FormulaError;

/// A formula has no more parts than this, so that its depth is bounded.
const MOST_TOKENS: usize = 2000;
/// Brackets and signs are nested no deeper than this.
const DEEPEST: usize = 50;
const SIGNS: [char; 6] = ['+', '-', '*', '/', '(', ')'];
const PRECEDENCE: [&str; 2] = ["+-", "*/"];

/// A step of a formula in postfix order.
#[derive(Clone, Debug, PartialEq)]
enum Token {
    Number(f64),
    Header(String),
    Sign(char),
}

/// Numbers and headers, joined by `+`, `-`, `*`, `/` and brackets.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula(Vec<Token>);

/// The number that `text` starts with, and its length.
fn leading_number(text: &str) -> Option<(f64, usize)> {
    let ends = text.match_indices(|c: char| SIGNS.contains(&c) || c.is_whitespace());
    // The first sign may be that of an exponent.
    let mut ends = ends.map(|(end, _)| end).chain([text.len()]).take(2);
    let number = |end: usize| text[..end].parse().ok().filter(|number: &f64| number.is_finite());
    ends.find_map(|end| Some((number(end)?, end)))
}

fn tokens(mut rest: &str) -> Result<Vec<Token>, FormulaError> {
    let mut tokens = Vec::new();
    while let Some(first) = rest.chars().next() {
        let (token, length) = if SIGNS.contains(&first) {
            (Token::Sign(first), 1)
        } else if first == '`' {
            let (header, _) = rest[1..].split_once('`').ok_or(FormulaError::OpenBacktick)?;
            (Token::Header(trim(header).into()), header.len() + 2)
        } else if let Some((number, length)) = leading_number(rest) {
            (Token::Number(number), length)
        } else {
            let end = rest.find(|c| SIGNS.contains(&c) || c == '`').unwrap_or(rest.len());
            (Token::Header(trim(&rest[..end]).into()), end)
        };
        tokens.push(token);
        rest = rest[length..].trim_start();
    }
    if tokens.len() > MOST_TOKENS { Err(FormulaError::TooLong) } else { Ok(tokens) }
}

/// Puts tokens into postfix order, by recursive descent.
struct ToPostfix {
    rest: std::iter::Peekable<std::vec::IntoIter<Token>>,
    postfix: Vec<Token>,
}

impl ToPostfix {
    fn sign(&mut self, signs: &str) -> Option<Token> {
        self.rest.next_if(|token| matches!(token, Token::Sign(sign) if signs.contains(*sign)))
    }

    /// Operands joined by the first of these `signs`, each made with the rest, which bind tighter.
    fn chain(&mut self, signs: &[&str], depth: usize) -> Option<()> {
        let [own, tighter @ ..] = signs else { return self.factor(depth) };
        self.chain(tighter, depth)?;
        while let Some(sign) = self.sign(own) {
            self.chain(tighter, depth)?;
            self.postfix.push(sign);
        }
        Some(())
    }

    fn factor(&mut self, depth: usize) -> Option<()> {
        match self.rest.next().filter(|_| depth < DEEPEST)? {
            Token::Sign('(') => {
                self.chain(&PRECEDENCE, depth + 1)?;
                self.sign(")")?;
            }
            sign @ Token::Sign('+' | '-') => {
                self.postfix.push(Token::Number(0.0));
                self.factor(depth + 1)?;
                self.postfix.push(sign);
            }
            Token::Sign(_) => return None,
            operand => self.postfix.push(operand),
        }
        Some(())
    }
}

impl Formula {
    pub fn parse(text: &str) -> Result<Self, FormulaError> {
        let rest = tokens(text.trim())?.into_iter().peekable();
        let mut parser = ToPostfix { rest, postfix: Vec::new() };
        match (parser.chain(&PRECEDENCE, 0), parser.rest.next()) {
            (Some(()), None) => Ok(Self(parser.postfix)),
            _ => Err(FormulaError::Malformed),
        }
    }

    /// The headers, in the order in which they are written.
    pub fn headers(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|token| {
            if let Token::Header(header) = token { Some(&**header) } else { None }
        })
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.0.iter().filter_map(|token| {
            if let Token::Number(number) = token { Some(*number) } else { None }
        })
    }

    /// Whether it is one header and no more.
    pub fn is_one_header(&self) -> bool {
        matches!(self.0[..], [Token::Header(_)])
    }
}

impl Arithmetic for Formula {
    fn has_constant(&self) -> bool {
        self.numbers().next().is_some()
    }

    fn value(&self, operands: &[f64]) -> f64 {
        let mut operands = operands.iter().copied();
        let mut stack = Vec::new();
        for token in &self.0 {
            let value = match token {
                Token::Number(number) => Some(*number),
                Token::Header(_) => operands.next(),
                Token::Sign(sign) => stack.pop().zip(stack.pop()).map(|(right, left)| match sign {
                    '+' => left + right,
                    '-' => left - right,
                    '*' => left * right,
                    _ => left / right,
                }),
            };
            stack.push(value.expect("a parsed formula has all its operands"));
        }
        stack[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_has_the_usual_precedence() {
        for (text, value) in [
            ("a*b+c", 17.0),
            ("a + b*c", 23.0),
            ("(a+b)*c", 35.0),
            ("a-b-c", -6.0),
            ("a/b/c", 0.15),
            ("-a*-`b (x)`+1e-1*heat rate", 12.5),
        ] {
            assert_eq!(Formula::parse(text).unwrap().value(&[3.0, 4.0, 5.0]), value, "{text}");
        }
    }

    #[test]
    fn what_is_no_formula_is_refused() {
        for text in ["", "a+", "(a", "a)", "`a", "`a` `b`", "a**2", "2 a", &"(".repeat(999)] {
            assert!(Formula::parse(text).is_err(), "{text}");
        }
    }
}
