//! Tokens to nodes, by recursive descent.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = ("+" | "-") signed | atom [ "^" signed ]
//! atom    = number | name | name "(" sum { "," sum } ")" | "(" sum ")"
//! ```

use crate::functions::{Function, OTHER_SPELLINGS};
use crate::lexer::{self, Kind, Token};
use crate::line::Part;
use crate::node::Node;
use crate::{Error, Scope};

const MAX_NESTING: usize = 64;

pub(crate) struct Parsed {
    pub root: Node,
    /// The members of the scope's family that it uses, rising.
    pub members: Vec<f64>,
    /// Of its brackets and arguments that are linear in the first variable.
    pub zeros: Vec<f64>,
}

pub(crate) fn parse(text: &str, scope: &Scope) -> Result<Parsed, Error> {
    let tokens = lexer::tokens(text)?;
    let parser = |members: &[f64], pinned| Parser {
        text,
        scope,
        tokens: &tokens,
        position: 0,
        nesting: 0,
        members: members.to_vec(),
        zeros: Vec::new(),
        pinned,
        is_singular: false,
    };
    let mut first = parser(&[], None);
    let mut root = first.whole()?;
    let Parser {
        mut members,
        mut zeros,
        ..
    } = first;
    if !members.is_sorted() {
        // A member's slot is only known once all of them are.
        members.sort_by(f64::total_cmp);
        root = parser(&members, None).whole()?;
    }
    // Next to a singularity a formula is large or noisy, and no solver should be sent there.
    zeros.retain(|&zero| {
        let mut trial = parser(&members, Some(zero));
        trial.whole().is_ok() && !trial.is_singular
    });
    Ok(Parsed {
        root,
        members,
        zeros,
    })
}

struct Parser<'a> {
    text: &'a str,
    scope: &'a Scope,
    tokens: &'a [Token],
    position: usize,
    nesting: usize,
    members: Vec<f64>,
    zeros: Vec<f64>,
    /// A value for the first variable, with which all that depends on it alone is folded.
    pinned: Option<f64>,
    /// Whether a folded part was not finite, or a divisor zero.
    is_singular: bool,
}

impl<'a> Parser<'a> {
    fn whole(&mut self) -> Result<Node, Error> {
        let root = self.sum()?.node;
        match self.peek().kind {
            Kind::End => Ok(root),
            _ => Err(self.stray_token()),
        }
    }

    fn peek(&self) -> &'a Token {
        &self.tokens[self.position]
    }

    fn accept(&mut self, kind: Kind) -> bool {
        let found = self.peek().kind == kind;
        self.position += usize::from(found);
        found
    }

    fn spelling(&self, token: &Token) -> &'a str {
        &self.text[token.span.clone()]
    }

    fn error(&self, token: &Token, message: impl Into<String>) -> Error {
        Error::at(self.text, token.span.clone(), message)
    }

    fn sum(&mut self) -> Result<Part, Error> {
        let mut part = self.product()?;
        loop {
            if self.accept(Kind::Plus) {
                part = part.plus(self.product()?);
            } else if self.accept(Kind::Minus) {
                part = part.minus(self.product()?);
            } else {
                return Ok(part);
            }
        }
    }

    fn product(&mut self) -> Result<Part, Error> {
        let mut part = self.signed()?;
        loop {
            if self.accept(Kind::Times) {
                part = part.times(self.signed()?);
            } else if self.accept(Kind::Divide) {
                let divisor = self.signed()?;
                self.is_singular |= matches!(divisor.node, Node::Constant(0.0));
                part = part.over(divisor);
            } else {
                return Ok(part);
            }
        }
    }

    /// Every cycle of the grammar passes through here, so this is where nesting is counted.
    fn signed(&mut self) -> Result<Part, Error> {
        if self.nesting > MAX_NESTING {
            let message = format!("the formula nests more than {MAX_NESTING} deep; flatten it");
            return Err(self.error(self.peek(), message));
        }
        self.nesting += 1;
        let part = if self.accept(Kind::Minus) {
            self.signed()?.negated()
        } else if self.accept(Kind::Plus) {
            self.signed()?
        } else {
            let base = self.atom()?;
            if self.accept(Kind::Power) {
                base.node.power(self.signed()?.node).into()
            } else {
                base
            }
        };
        self.nesting -= 1;
        self.is_singular |= matches!(part.node, Node::Constant(value) if !value.is_finite());
        Ok(part)
    }

    fn atom(&mut self) -> Result<Part, Error> {
        let token = self.peek();
        if let Kind::Number(value) = token.kind {
            self.position += 1;
            Ok(Node::Constant(value).into())
        } else if self.accept(Kind::Name) {
            let mut part = Part::from(self.named(token)?);
            if let (Node::Variable(0), Some(value)) = (&part.node, self.pinned) {
                part.node = Node::Constant(value);
            }
            Ok(part)
        } else if self.accept(Kind::Open) {
            let part = self.enclosed()?;
            self.close(token)?;
            Ok(part)
        } else {
            let cause = match token.kind {
                Kind::End if self.position == 0 => "the formula is empty".to_owned(),
                Kind::End => "the formula ends too early".to_owned(),
                _ => format!("a value is missing before `{}`", self.spelling(token)),
            };
            Err(self.error(token, format!("{cause}; put a number, a name or `(` here")))
        }
    }

    /// A sum in brackets, or an argument.
    fn enclosed(&mut self) -> Result<Part, Error> {
        let mut part = self.sum()?;
        let Some(zero) = part.zero() else {
            return Ok(part);
        };
        // Scaling a line moves its zero by a rounding, so the innermost one stands.
        let is_same = |&other: &f64| (zero - other).abs() <= 4.0 * f64::EPSILON * other.abs();
        match self.pinned {
            Some(pinned) if is_same(&pinned) => part.node = Node::Constant(0.0),
            None if !self.zeros.iter().any(is_same) => self.zeros.push(zero),
            _ => {}
        }
        Ok(part)
    }

    fn named(&mut self, token: &Token) -> Result<Node, Error> {
        let name = self.spelling(token);
        let open = self.peek();
        if self.scope.is_family(name) && self.accept(Kind::Open) {
            return self.member(token, open);
        }
        let function = Function::named(name);
        if let Some(function) = function
            && self.accept(Kind::Open)
        {
            let mut arguments = vec![self.enclosed()?.node];
            while self.accept(Kind::Comma) {
                arguments.push(self.enclosed()?.node);
            }
            self.close(open)?;
            let given = arguments.len();
            return function.apply(arguments).ok_or_else(|| {
                let arity = function.arity();
                self.error(
                    token,
                    format!("`{name}` is given {given}; it takes {arity}"),
                )
            });
        }
        self.scope.resolve(name).ok_or_else(|| {
            let message = match (function, open.kind) {
                (Some(_), _) => format!("`{name}` is a function; write {name}(...)"),
                _ if self.scope.is_family(name) => {
                    format!("`{name}` needs a number; write {name}(1)")
                }
                (None, Kind::Open) => self.unknown("function", name, Function::names().collect()),
                (None, _) => self.unknown("name", name, self.scope.names().collect()),
            };
            self.error(token, message)
        })
    }

    fn member(&mut self, token: &Token, open: &Token) -> Result<Node, Error> {
        let member = match self.sum()?.node {
            Node::Constant(member) if member.is_finite() => member,
            _ => {
                let name = self.spelling(token);
                let message = format!("`{name}` takes a finite constant; write {name}(0.5)");
                return Err(self.error(token, message));
            }
        };
        self.close(open)?;
        let known = self.members.iter().position(|&other| other == member);
        let place = known.unwrap_or_else(|| {
            self.members.push(member);
            self.members.len() - 1
        });
        Ok(Node::Variable(self.scope.variable_count() + place))
    }

    fn close(&mut self, open: &Token) -> Result<(), Error> {
        if self.accept(Kind::Close) {
            Ok(())
        } else if self.peek().kind == Kind::End {
            Err(self.error(open, "this `(` is never closed; add a `)`"))
        } else {
            Err(self.stray_token())
        }
    }

    /// The error for a token that follows a whole value and is not an operator.
    fn stray_token(&self) -> Error {
        let token = self.peek();
        let message = match token.kind {
            Kind::Close => "this `)` closes nothing; remove it or add a `(`".to_owned(),
            Kind::Comma => "a comma only separates arguments; write decimals as 0.5".to_owned(),
            _ => format!(
                "an operator is missing; for a product write `{}*{}`",
                self.spelling(&self.tokens[self.position - 1]),
                self.spelling(token),
            ),
        };
        self.error(token, message)
    }

    fn unknown(&self, kind: &str, name: &str, known: Vec<&str>) -> String {
        let remedy = match self.as_product(name).or_else(|| nearest(name, &known)) {
            Some(suggestion) => format!("did you mean `{suggestion}`?"),
            None => format!("the known {kind}s are {}", known.join(", ")),
        };
        format!("unknown {kind} `{name}`; {remedy}")
    }

    /// Reads `at` as `a*t`, and `tsin` as `t*sin`.
    fn as_product(&self, name: &str) -> Option<String> {
        self.scope.names().find_map(|first| {
            let second = name.strip_prefix(first)?;
            let known = self.scope.resolve(second).is_some() || Function::named(second).is_some();
            known.then(|| format!("{first}*{second}"))
        })
    }
}

/// The known name that `name` is most likely a slip for.
fn nearest(name: &str, known: &[&str]) -> Option<String> {
    let lower = name.to_lowercase();
    let translated = OTHER_SPELLINGS.iter().find(|(other, _)| *other == lower);
    let wanted = translated.map_or(lower.as_str(), |(_, ours)| ours);
    let allowed = (wanted.chars().count() / 2).min(2);
    let (distance, best) = (known.iter())
        .map(|known| (strsim::osa_distance(wanted, &known.to_lowercase()), known))
        .min_by_key(|(distance, _)| *distance)?;
    (distance <= allowed).then(|| (*best).to_owned())
}
