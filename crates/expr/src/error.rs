//! Errors that point at a place in a formula.

use std::fmt;
use std::ops::Range;

/// Characters of a long formula shown on either side of a fault.
const CONTEXT: usize = 36;

/// A formula that does not parse, or a [`Scope`](crate::Scope) with a name that cannot be used.
///
/// It displays as the cause and the remedy, then the formula with carets under the fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    message: String,
    place: Option<(String, Range<usize>)>,
}

impl Error {
    pub(crate) fn at(text: &str, span: Range<usize>, message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            place: Some((text.to_owned(), span)),
        }
    }

    pub(crate) fn in_scope(message: String) -> Self {
        Self {
            message,
            place: None,
        }
    }

    /// The bytes of the formula that are at fault; `None` if the fault is in the scope.
    pub fn span(&self) -> Option<Range<usize>> {
        self.place.as_ref().map(|(_, span)| span.clone())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        let Some((text, span)) = &self.place else {
            return Ok(());
        };
        let before = text[..span.start].chars().count();
        let marked = text[span.clone()].chars().count().clamp(1, CONTEXT);
        let hidden = before.saturating_sub(CONTEXT);
        let end = before + marked + CONTEXT;
        let shown: String = (text.chars().take(end).skip(hidden))
            .map(|c| if c.is_control() { ' ' } else { c })
            .collect();
        let head = if hidden > 0 { "..." } else { "" };
        let tail = if text.chars().nth(end).is_some() {
            "..."
        } else {
            ""
        };
        let indent = " ".repeat(head.len() + before - hidden);
        write!(
            f,
            "\n    {head}{shown}{tail}\n    {indent}{}",
            "^".repeat(marked)
        )
    }
}

impl std::error::Error for Error {}
