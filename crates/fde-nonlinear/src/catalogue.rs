//! Every method, with what a user must know to choose it. The docs are made from the same list.

use crate::MethodInfo;
use crate::collocation::{Chebyshev, EulerPolynomial, Hybrid, Kernelized, Nonpolynomial};

macro_rules! catalogue {
    ($(
        $source:literal:
        $($variant:ident $(($parameters:ident))? $name:literal, $summary:literal,
            order $order:literal, cost $cost:literal, stiff $stiff:literal, limits $limits:literal;)+
    )+) => {
        /// A time-stepping method.
        ///
        /// An order holds where `t ↦ f(t, y(t))` is smooth, or `y` itself for the methods that
        /// discretise the derivative. Most solutions start like `t^α`; then only the adaptive and the Lubich methods
        /// keep their order, and the others fall to at most `1 + α` at a fixed time. With the default
        /// history, `n` steps of a method with history sums take `O(n log² n)` time and `O(n)` memory.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Method {$($(
            #[doc = concat!(
                "`", $name, "`: ", $summary, " (", $source, ").\n\nOrder: ", $order,
                ". Cost of a step: ", $cost, ". Limits: ", $limits, "."
            )]
            $variant $(($parameters))?,
        )+)+}

        impl Method {
            /// Every method, with its default parameters.
            pub const ALL: &[Self] = &[$($(Self::$variant $(($parameters::new()))?,)+)+];

            /// Its entry in the catalogue.
            pub fn info(self) -> &'static MethodInfo {
                match self {$($(
                    Self::$variant { .. } => &MethodInfo {
                        name: $name,
                        summary: $summary,
                        order: $order,
                        cost: $cost,
                        suits_stiff: $stiff,
                        limits: $limits,
                        source: $source,
                    },
                )+)+}
            }
        }
    };
}

catalogue! {
    "this project; the history follows Guglielmi and Hairer, 2025":
    Adaptive "adaptive",
        "collocation at 10 Radau nodes on steps that it picks to meet a tolerance, with a sum of \
         exponentials as its history",
        order "10, even if y starts like t^α", cost "Newton on 10 stages, O(1) for the past",
        stiff true,
        limits "Caputo's derivative only; a pulse narrower than 1/4096 of the interval needs a \
                breakpoint";

    "Diethelm, Ford and Freed, 2002":
    Trapezoid "trapezoid",
        "the implicit product trapezoidal rule: f is linear on each step",
        order "2", cost "Newton, 1 history sum", stiff true,
        limits "rings after a stiff transient as α nears 1, and is only conditionally stable for \
                α > 1";
    Pece "pece",
        "the fractional Adams method: a rectangle predictor and a trapezoidal corrector",
        order "min(2, 1 + α), and min(2, 1 + Mα) with M corrections",
        cost "2 f, 2 history sums", stiff false,
        limits "needs h^α·|∂f/∂y| < Γ(α + 2)";
    Rectangle "rectangle",
        "the implicit product rectangle rule, a backward Euler method",
        order "1", cost "Newton, 1 history sum", stiff true,
        limits "damps oscillations";
    RectangleExplicit "rectangle-explicit",
        "the explicit product rectangle rule, a forward Euler method",
        order "1", cost "1 f, 1 history sum", stiff false,
        limits "needs h^α·|∂f/∂y| below 1 to 2";

    "Lubich, 1986; Diethelm, Ford, Ford and Weilbeer, 2006":
    Bdf1 "bdf1",
        "the convolution quadrature δ(ξ)^(−α) of the BDF formula of order 1, with starting \
         weights",
        order "1", cost "Newton, 1 history sum", stiff true,
        limits "damps oscillations";
    Bdf2 "bdf2",
        "the convolution quadrature δ(ξ)^(−α) of the BDF formula of order 2, with starting \
         weights",
        order "2", cost "Newton, 1 history sum", stiff true,
        limits "the order falls where 8 starting terms are too few, as for small α";
    Bdf3 "bdf3",
        "the convolution quadrature δ(ξ)^(−α) of the BDF formula of order 3, with starting \
         weights",
        order "3", cost "Newton, 1 history sum", stiff true,
        limits "not A-stable, and unstable on the negative axis for α > 1.916; the order falls \
                where 8 starting terms are too few";
    Bdf4 "bdf4",
        "the convolution quadrature δ(ξ)^(−α) of the BDF formula of order 4, with starting \
         weights",
        order "4", cost "Newton, 1 history sum", stiff true,
        limits "not A-stable, and unstable on the negative axis for α > 1.688; the order falls \
                where 8 starting terms are too few";
    Bdf5 "bdf5",
        "the convolution quadrature δ(ξ)^(−α) of the BDF formula of order 5, with starting \
         weights",
        order "5", cost "Newton, 1 history sum", stiff true,
        limits "not A-stable, and unstable on the negative axis for α > 1.404; the order falls \
                where 8 starting terms are too few";
    Bdf6 "bdf6",
        "the convolution quadrature δ(ξ)^(−α) of the BDF formula of order 6, with starting \
         weights",
        order "6", cost "Newton, 1 history sum", stiff true,
        limits "not A-stable, and unstable on the negative axis for α > 1.110; the order falls \
                where 8 starting terms are too few";
    LubichTrapezoid "lubich-trapezoid",
        "the convolution quadrature ((1 + ξ)/(2 − 2ξ))^α, with starting weights",
        order "2", cost "Newton, 1 history sum", stiff true,
        limits "rings after a stiff transient";
    NewtonGregory "newton-gregory",
        "the convolution quadrature (1 − ξ)^(−α)·(1 − α(1 − ξ)/2), with starting weights",
        order "2", cost "Newton, 1 history sum", stiff true,
        limits "α < 2 only, and only conditionally stable for α > 1";

    "Nwajeri, 2012":
    L1 "l1",
        "the derivative of the piecewise linear y",
        order "2 − α", cost "Newton, 1 history sum", stiff true,
        limits "α ≤ 1 only; order 1 when y starts like t^α";
    Grunwald "grunwald",
        "the Grünwald-Letnikov difference (1 − ξ)^α of y less its initial data",
        order "1", cost "Newton, 1 history sum", stiff true,
        limits "rounding grows like n^α";
    Hadamard "hadamard",
        "the derivative of the piecewise quadratic y, as a finite-part integral",
        order "3 − α", cost "Newton, 1 history sum", stiff true,
        limits "α ≤ 1 only; misses A-stability by under a degree; order 1 when y starts like t^α";

    "Deng, 2007":
    Deng "deng",
        "the trapezoidal corrector, predicted with the last f: as increments for α > 1 or a \
         fixed memory, and directly otherwise",
        order "min(2, 1 + 2α)", cost "2 f, 1 history sum", stiff false,
        limits "needs h^α·|∂f/∂y| below about 1";
    DengIncremental "deng-incremental",
        "the same, as increments of y at every order",
        order "min(2, 2α)", cost "2 f, 1 history sum", stiff false,
        limits "for α < 1 the errors of the predictor add up";

    "Nguyen and Jang, 2017":
    Pc2 "pc2",
        "the trapezoidal corrector, predicted by linear extrapolation of f",
        order "2", cost "2 f, 1 history sum", stiff false,
        limits "needs h^α·|∂f/∂y| below 1.1 to 1.4";
    Pc3 "pc3",
        "the piecewise quadratic corrector, predicted by quadratic extrapolation of f",
        order "3", cost "2 f, 1 history sum", stiff false,
        limits "needs h^α·|∂f/∂y| below 0.7 to 1.1";
    Pc3Implicit "pc3-implicit",
        "the corrector of pc3, solved by Newton's iteration",
        order "3", cost "Newton, 1 history sum", stiff false,
        limits "unstable on stiff problems for α above 0.65";

    "Zhao and Deng, 2012":
    Jacobi "jacobi",
        "one Gauss-Jacobi-Lobatto rule over the whole past, on interpolated f",
        order "the stencil, by default 3", cost "2 f, and stencil × nodes products", stiff false,
        limits "the error of its quadrature does not fall with the step, and oscillation or mild \
                stiffness ruins it; check it by doubling the nodes";

    "Aljhani, Noorani, Douaifia and Abdelmalek":
    AbcImplicit "abc-implicit",
        "pc3-implicit for the Atangana-Baleanu derivative",
        order "3", cost "Newton, 1 history sum", stiff true,
        limits "Atangana-Baleanu only; as α nears 1 it has the limits of pc3-implicit";
    AbcPc3 "abc-pc3",
        "pc3 for the Atangana-Baleanu derivative, with the sign of its predictor put right",
        order "3, or 1 if f depends on y and changes at the start",
        cost "2 f, 1 history sum", stiff false,
        limits "Atangana-Baleanu only; diverges at any step size unless (1 − α)/B·|∂f/∂y| < 0.7, \
                or 0.37 for oscillation";
    AbcPece "abc-pece",
        "pece for the Atangana-Baleanu derivative, the baseline BJH-PC",
        order "1", cost "2 f, 2 history sums", stiff false,
        limits "Atangana-Baleanu only; diverges at any step size unless (1 − α)/B·|∂f/∂y| < 1";
    AbcExplicit "abc-explicit",
        "linear extrapolation of f over each step, the baseline TAE",
        order "1", cost "1 f, 1 history sum", stiff false,
        limits "Atangana-Baleanu only; diverges at any step size unless (1 − α)/B·|∂f/∂y| < 1";

    "Shahbazi Asl, Javidi and Ahmad":
    Simpson38Improved "simpson38-improved",
        "a cubic corrector on thirds of a step, with corrected inner stages",
        order "min(4, 1 + α)", cost "6 f, 12 history sums", stiff false,
        limits "not of order 4 as its cubic rule is, and for α < 1 less accurate than pece at \
                equal cost";
    Simpson38Main "simpson38-main",
        "a cubic corrector on thirds of a step, with predicted inner stages",
        order "1", cost "4 f, 7 history sums", stiff false,
        limits "for reproduction only: it has order 1, and grows exponentially on long decaying \
                runs for α from about 0.7 to 1";

    "Bu, 2022":
    Chebyshev(Chebyshev) "chebyshev",
        "collocation of degree p, by default 2, at the Chebyshev-Lobatto nodes of each step, with a \
         piecewise quadratic history",
        order "min(4, 3 + α)", cost "Newton on p stages, p² history sums", stiff false,
        limits "stiff problems need p = 2 and α ≤ 1";
    ChebyshevFull(Chebyshev) "chebyshev-full",
        "the same with a history of the full degree p, by default 4",
        order "p + 1 + min(1, α), or p + 1 for odd p", cost "Newton on p stages, p² history sums",
        stiff true,
        limits "rings after a stiff transient, and is only conditionally stable for α > 1";

    "Ferrás, Ford, Morgado and Rebelo, 2020":
    Hybrid(Hybrid) "hybrid",
        "collocation by powers of t on a first cell, and by polynomials on a graded mesh after it",
        order "m, by default 4, even if y starts like t^α", cost "a linear solve; O(n²) in all",
        stiff true,
        limits "linear systems with a constant matrix and one order from 0.05 to 1; the first cell \
                does not resolve a stiff layer";
    Nonpolynomial(Nonpolynomial) "nonpolynomial",
        "collocation by the powers of t below t^m on every step, the baseline of hybrid",
        order "m, by default 2, even if y starts like t^α", cost "a linear solve; O(n²) in all",
        stiff false,
        limits "those of hybrid, and about a dozen powers at most";

    "Azodi, 2019":
    EulerPolynomial(EulerPolynomial) "euler-polynomial",
        "one polynomial of degree M for the derivative on the whole interval, in Legendre's basis",
        order "spectral in M, by default the steps up to 64", cost "Newton on M + 1 stages, once",
        stiff false,
        limits "short intervals only; converges like a power of M when y starts like t^α";

    "Rosenfeld and Dixon, 2021":
    Kernelized(Kernelized) "kernelized",
        "a rectangle predictor, and a corrector that integrates the interpolant of f by Wendland's \
         kernel",
        order "2 + α at most, set by the first step", cost "7 f; O(n³) in all", stiff false,
        limits "for few steps: the kernel must get rougher as they grow, and from about 5000 on it \
                is refused as ill-conditioned";

    "Sherif and Alsubaie":
    Spline "spline",
        "the fractional spline whose pieces continue to the right; at its knots, rectangle-explicit",
        order "1", cost "1 f, 1 history sum", stiff false,
        limits "α ≤ 1 only; needs h^α·|∂f/∂y| below 1 to 2";
    SplineDivergent "spline-divergent",
        "the fractional spline as printed, which restarts the derivative at every knot",
        order "none, but 1 at α = 1", cost "1 f", stiff false,
        limits "for reproduction only: it does not converge for α < 1, and gets worse with more \
                steps, where spline converges";

    "Wang, He, Feng and Atluri, 2024":
    PeceFapi "pece-fapi",
        "pece with the second feedback-accelerated corrector",
        order "min(2, 1 + 2α)",
        cost "2 f and 1 product with the Jacobian, 2 history sums", stiff false,
        limits "needs h^α·|∂f/∂y| below about Γ(α + 2)";
    MePicard "me-picard",
        "the modified Euler method with Picard sweeps",
        order "2", cost "2 f", stiff false,
        limits "α = 1 only; needs h·|∂f/∂y| below about 2";
    MeFapi1 "me-fapi1",
        "the modified Euler method with the first feedback-accelerated corrector",
        order "2", cost "2 f and 1 product with the Jacobian", stiff false,
        limits "α = 1 only; needs h·|∂f/∂y| below about 2";
    MeFapi2 "me-fapi2",
        "the modified Euler method with the second feedback-accelerated corrector",
        order "2", cost "2 f and 1 product with the Jacobian", stiff false,
        limits "α = 1 only; needs h·|∂f/∂y| below about 2";
    AbmPicard "abm-picard",
        "the Adams-Bashforth-Moulton method with Picard sweeps",
        order "4", cost "2 f", stiff false,
        limits "α = 1 only; needs h·|∂f/∂y| below about 1.2";
    AbmFapi1 "abm-fapi1",
        "the Adams-Bashforth-Moulton method with the first feedback-accelerated corrector",
        order "4", cost "2 f and 1 product with the Jacobian", stiff false,
        limits "α = 1 only; needs h·|∂f/∂y| below about 1.2";
    AbmFapi2 "abm-fapi2",
        "the Adams-Bashforth-Moulton method with the second feedback-accelerated corrector",
        order "4", cost "2 f and 3 products with the Jacobian", stiff false,
        limits "α = 1 only; needs h·|∂f/∂y| below about 1.2";
    IrkPicard "irk-picard",
        "collocation at four Chebyshev-Lobatto nodes with Picard sweeps",
        order "2, and 4 when converged", cost "4 f", stiff false,
        limits "α = 1 only; needs h·|∂f/∂y| below about 2";
    IrkFapi1 "irk-fapi1",
        "collocation at four Chebyshev-Lobatto nodes with the first feedback-accelerated \
         corrector",
        order "3, and 4 when converged", cost "4 f and 3 products with the Jacobian", stiff false,
        limits "α = 1 only; needs h·|∂f/∂y| below about 2";
    IrkFapi2 "irk-fapi2",
        "collocation at four Chebyshev-Lobatto nodes with the second feedback-accelerated \
         corrector",
        order "3, and 4 when converged", cost "4 f and 3 products with the Jacobian", stiff false,
        limits "α = 1 only; needs h·|∂f/∂y| below about 2";
}
