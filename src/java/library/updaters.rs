//! Field updaters. One can only be for a volatile field of its type, so that settles which it is for.

use super::{Call, Entry, function};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::Ty;
use crate::java::syntax::tree::Expr;
use crate::program::Place;
use crate::source::Diagnostic;
use crate::source::Lowered;

pub(super) const FACTORY: &[Entry] = &[function(&["newUpdater"], 2..=3, |body, call| {
    Ok(Typed { ty: call.receiver.ty.clone(), ..super::token(body, "updater") })
})];

/// The field of `holder` that the call works on, and its type. `content` is what the updater is known to hold.
pub(super) fn field<'a>(
    body: &mut Body<'_, 'a>,
    call: &Call<'a>,
    holder: &'a Expr,
    content: &Ty,
) -> Lowered<(Place, Ty)> {
    let holder = body.value(holder)?;
    let symbols = body.symbols();
    let classes = holder.ty.class_id().into_iter().flat_map(|class| symbols.bases(class));
    let fields = classes.flat_map(|class| symbols.class(class).fields.clone());
    let mut fitting = fields.filter_map(|id| {
        let (modifiers, ty) = (symbols.field(id).modifiers, symbols.field_type(id).ok()?);
        let fits = if content.is_reference() { ty.is_reference() } else { ty == *content };
        (modifiers.is_volatile && !modifiers.is_static && fits).then_some((id, ty))
    });
    let (Some((id, ty)), None) = (fitting.next(), fitting.next()) else {
        let what = "an updater for a class without exactly one volatile field of its kind";
        return Err(Diagnostic::unsupported(
            what,
            call.span,
            "make the field an `AtomicReference` or an `AtomicInteger`",
        ));
    };
    drop(fitting);
    let (class, index) = (symbols.field(id).owner, symbols.field(id).index);
    body.unit.used_fields.insert(id);
    Ok((Place::Field { object: holder.operand, class, index }, ty))
}
