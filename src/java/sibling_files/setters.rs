//! Classes that nothing names, but that write to a field from outside, as a `Main` does that sets a lock up.

use super::files::{Files, declares_at_top_level, stem};
use crate::java::survey::{Survey, container_name, simple_name};
use crate::java::symbols::Outside;
use crate::java::syntax::tree::{Class, Expr, ExprKind, TypeKind};

pub(super) fn load(files: &mut Files, (class, field): (&str, &str), outside: &mut Outside) {
    let (access, mut paths) = (format!(".{field}"), files.near_main_file());
    paths.retain(|path| {
        let text = files.text(path);
        text.is_ok_and(|text| text.contains(&access) && text.contains(class) && !declares_at_top_level(text, class))
    });
    for path in paths {
        if files.main.classes().chain(outside.classes()).any(|it| it.name.text == stem(&path)) {
            continue;
        }
        if let Ok(Some(home)) = files.class_in(&path, stem(&path))
            && sets(files.class(&home), class, field)
        {
            files.load(&home, outside);
        }
    }
}

fn sets(setter: &Class, class: &str, field: &str) -> bool {
    let code = Survey::of_members(&setter.members);
    let has_object = code.expressions.iter().any(|it| {
        matches!(&it.kind, ExprKind::New { ty, .. }
                    if matches!(&ty.kind, TypeKind::Named { path, .. } if path.iter().any(|it| it.text == class)))
    });
    let is_field = |expr: &&Expr| {
        matches!(&expr.kind, ExprKind::Field { target, name }
                    if name.text == field && simple_name(target).is_some_and(|it| it == class || has_object))
    };
    code.writes().any(|(target, _)| {
        container_name(target) == Some(field) && Survey::of_expression(target).expressions.iter().any(is_field)
    })
}
