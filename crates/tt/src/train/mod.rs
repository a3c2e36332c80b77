//! Tensor trains with any mode sizes.

mod core;

pub(crate) use self::core::Core;

/// A tensor in the tensor train format (Oseledets, 2011).
#[derive(Clone, Debug)]
pub struct TensorTrain<T> {
    /// Never empty; neighbouring ranks agree and the outer ones are 1.
    pub(crate) cores: Vec<Core<T>>,
}
