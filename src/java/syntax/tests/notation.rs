//! Textbook notation.

use super::{accept, assert_shapes, block, shape};
use crate::java::syntax::tree::Member;

#[test]
fn a_quantifier_means_the_same_in_every_spelling() {
    for text in [
        "(∃k != i) (f[k])",
        "(∃ k ≠ i)(f[k])",
        "(exists k != i) f[k]",
        r"(\exists k != i) (f[k])",
        r"(\exist k != i) (f[k])",
        "∃k != i (f[k])",
        "∃k != i f[k]",
        "exists k != i: f[k]",
        "(∃k != i f[k])",
    ] {
        assert_shapes(&[(text, "Exists[k: NotEqual(k, i)](f[k])")]);
    }
}

#[test]
fn a_binder_in_parentheses_takes_one_operand_and_a_bare_one_takes_the_rest() {
    assert_shapes(&[
        ("(∀k < i) (a) && b", "And(ForAll[k: Less(k, i)](a), b)"),
        ("!(forall k) !a || b", "Or(Not(ForAll[k](Not(a))), b)"),
        ("c && ∃k a[k] || b", "And(c, Exists[k](Or(a[k], b)))"),
        ("∃k (a[k]) && b", "Exists[k](And(a[k], b))"),
        ("(∃k a[k]) && b", "And(Exists[k](a[k]), b)"),
        ("(∃k != T.get()) (∀m > k) (a)", "Exists[k: NotEqual(k, T.get())](ForAll[m: Greater(m, k)](a))"),
        ("(∃k != i && k < m) (a)", "Exists[k: And(NotEqual(k, i), Less(k, m))](a)"),
    ]);
}

#[test]
fn the_bakery_listing_is_read_as_printed() {
    assert_shapes(&[
        ("max(label[0], ...,label[n-1]) + 1", "Add(max(Ellipsis(label[0], label[Subtract(n, 1)])), 1)"),
        (
            "(∃k != i)(flag[k] && (label[k],k) << (label[i],i))",
            "Exists[k: NotEqual(k, i)](And(flag[k], ShiftLeft((label[k], k), (label[i], i))))",
        ),
    ]);
    assert_eq!(shape::statements(&block("while ((∃k != me) (level[k] >= i)) {};").statements), "While");
    assert_eq!(accept("public interface Timestamp { boolean compare(Timestamp); }").members.len(), 1);
}

#[test]
fn dots_make_ranges_and_not_fractions() {
    assert_shapes(&[
        ("any(0..3)", "any(Range(0, 3))"),
        ("any(-1 .. n-1, 7)", "any(Range(Negate(1), Subtract(n, 1)), 7)"),
        ("min(a[0], …, a[2])", "min(Ellipsis(a[0], a[2]))"),
        ("min(a[0], . . . , a[2])", "min(Ellipsis(a[0], a[2]))"),
    ]);
}

#[test]
fn text_pasted_from_a_pdf_is_read_as_it_looks() {
    assert_shapes(&[
        (
            "¬ﬂag[1\u{a0}−\u{200b} i] ∧ a ≤ b ∨ c ≥ d",
            "Or(And(Not(flag[Subtract(1, i)]), LessOrEqual(a, b)), GreaterOrEqual(c, d))",
        ),
        ("f(k−−, “a”, größe)", "f(Post-1(k), String(\"a\"), größe)"),
    ]);
    assert!(matches!(&accept("ﬁnal int a = 1;").members[0], Member::Field(it) if it.modifiers.is_final));
}

#[test]
fn notation_words_stay_usable_as_names() {
    for word in ["max", "exists", "forall", "thread", "atomic", "await", "any", "goto", "record", "yield", "var"] {
        let text = "int W = W + 1; W++; W[0] = (W) - 1; W.f(W < W); W(); W: W = !W;".replace('W', word);
        let expected =
            "int W = Add(W, 1); Post+1(W); Set(W[0], Subtract(W, 1)); W.f(Less(W, W)); W(); W: Set(W, Not(W))";
        assert_eq!(shape::statements(&block(&text).statements), expected.replace('W', word));
        assert_eq!(accept(&format!("int {word}; void {word}() {{}}")).members.len(), 2);
    }
}

#[test]
fn notation_statements_are_read() {
    let statements = block("top: await a; await (a) || b; await(!a); atomic { a++; } goto top; end:").statements;
    assert_eq!(shape::statements(&statements), "top: await a; await Or(a, b); await Not(a); Atomic; Goto; end: Empty");
}

#[test]
fn await_is_a_call_where_the_file_declares_that_method() {
    let file = accept("void await(int k) {} thread A { await(1); await a; } thread {} finally {}");
    assert_eq!(shape::statements(&file.threads[0].body.statements), "await(1); await a");
    assert_eq!((file.threads.len(), file.finally.is_some()), (2, true));
}
