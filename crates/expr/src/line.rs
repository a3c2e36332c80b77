//! Parts of a formula that are linear in its first variable. Their zeros mark its features.

use crate::node::Node;

/// `slope·t + offset`
#[derive(Clone, Copy)]
pub(crate) struct Line {
    slope: f64,
    offset: f64,
}

/// A compiled part of a formula, and its line if it is one.
pub(crate) struct Part {
    pub node: Node,
    line: Option<Line>,
}

impl From<Node> for Part {
    fn from(node: Node) -> Self {
        let line = match node {
            Node::Constant(offset) => Some((0.0, offset)),
            Node::Variable(0) => Some((1.0, 0.0)),
            _ => None,
        };
        let line = line.map(|(slope, offset)| Line { slope, offset });
        Self { node, line }
    }
}

impl Line {
    fn map(self, op: impl Fn(f64) -> f64) -> Self {
        let (slope, offset) = (op(self.slope), op(self.offset));
        Self { slope, offset }
    }

    fn plus(self, other: Self) -> Self {
        let (slope, offset) = (self.slope + other.slope, self.offset + other.offset);
        Self { slope, offset }
    }
}

impl Part {
    fn join(
        self,
        other: Self,
        node: fn(Node, Node) -> Node,
        line: fn(Line, Line) -> Option<Line>,
    ) -> Self {
        Self {
            line: self.line.zip(other.line).and_then(|(a, b)| line(a, b)),
            node: node(self.node, other.node),
        }
    }

    pub fn negated(self) -> Self {
        Self {
            line: self.line.map(|line| line.map(|x| -x)),
            node: self.node.negated(),
        }
    }

    pub fn plus(self, other: Self) -> Self {
        self.join(other, Node::plus, |a, b| Some(a.plus(b)))
    }

    pub fn minus(self, other: Self) -> Self {
        self.join(other, Node::minus, |a, b| Some(a.plus(b.map(|x| -x))))
    }

    pub fn times(self, other: Self) -> Self {
        self.join(other, Node::times, |a, b| match (a.slope, b.slope) {
            (0.0, _) => Some(b.map(|x| a.offset * x)),
            (_, 0.0) => Some(a.map(|x| x * b.offset)),
            _ => None,
        })
    }

    pub fn over(self, other: Self) -> Self {
        self.join(other, Node::over, |a, b| {
            (b.slope == 0.0).then(|| a.map(|x| x / b.offset))
        })
    }

    /// Where the line crosses zero.
    pub fn zero(&self) -> Option<f64> {
        let line = self.line?;
        Some(-line.offset / line.slope).filter(|zero| zero.is_finite())
    }
}
