//! Text formulas compiled to fast callables.
