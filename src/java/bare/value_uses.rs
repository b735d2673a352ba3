//! Follows what a thread is told of itself, such as its name, through the code that uses it.

use indexmap::IndexSet;

use crate::java::survey::{Survey, simple_name};
use crate::java::syntax::tree::{Expr, ExprKind, StmtKind};
use crate::source::Span;

/// The methods that make a number of text.
pub(super) const PARSERS: [&str; 4] = ["parseInt", "parseLong", "valueOf", "getNumericValue"];

/// The locals, parameters and methods, by name, that hold what some of a thread's methods give.
pub(super) struct Flow<'a> {
    getters: &'static [&'static str],
    /// The calls that a value passes through.
    passes: fn(&str) -> bool,
    holders: IndexSet<&'a str>,
    /// The first call of one of the getters.
    pub source: Option<Span>,
}

impl<'a> Flow<'a> {
    pub fn new(code: &Survey<'a>, getters: &'static [&'static str], passes: fn(&str) -> bool) -> Self {
        let mut flow = Self { getters, passes, holders: IndexSet::new(), source: None };
        let is_own = |name: &str| code.methods.iter().any(|method| method.name.text == name);
        let sources = code.calls().filter(|(target, name, arguments)| {
            getters.contains(&name.text.as_str()) && arguments.is_empty() && (target.is_some() || !is_own(&name.text))
        });
        flow.source = sources.map(|(_, name, _)| name.span).next();
        let mut edges: Vec<(&str, &Expr)> = Vec::new();
        edges.extend(code.variables.iter().filter_map(|it| Some((it.name.text.as_str(), it.value.as_ref()?))));
        let is_local = |name: &&str| {
            let mut locals = code.statements.iter().filter_map(|it| match &it.kind {
                StmtKind::Variables(variables) => Some(variables),
                _ => None,
            });
            locals.any(|variables| variables.iter().any(|it| it.name.text == *name))
        };
        if flow.source.is_none() {
            return flow;
        }
        edges.extend(code.assignments().filter_map(|(to, value)| Some((simple_name(to).filter(is_local)?, value))));
        for &method in &code.methods {
            for statement in Survey::of_methods([method]).statements {
                if let StmtKind::Return(Some(value)) = &statement.kind {
                    edges.push((&method.name.text, value));
                }
            }
            for (_, _, arguments) in code.calls().filter(|(_, name, _)| name.text == method.name.text) {
                edges.extend(method.parameters.iter().map(|it| it.name.text.as_str()).zip(arguments));
            }
        }
        while let Some(at) = edges.iter().position(|(_, value)| flow.reaches(value)) {
            flow.holders.insert(edges.swap_remove(at).0);
        }
        flow
    }

    pub fn reaches(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Name(name) => self.holders.contains(name.text.as_str()),
            ExprKind::Cast { operand, .. } => self.reaches(operand),
            ExprKind::Index { array, .. } => (self.passes)("[]") && self.reaches(array),
            ExprKind::Call { target, name, arguments } => {
                let name = name.text.as_str();
                let mut parts = target.as_deref().into_iter().chain(arguments);
                (target.is_some() && self.getters.contains(&name))
                    || self.holders.contains(name)
                    || (self.getters.contains(&name) && name != "threadId")
                    || (((self.passes)(name) || name == "toIntExact") && parts.any(|part| self.reaches(part)))
            }
            _ => false,
        }
    }

    /// Whether `expr` is a number at the point where it is parsed.
    pub fn is_first_use(&self, expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::Call { name, .. } if PARSERS.contains(&name.text.as_str())) && self.reaches(expr)
    }
}
