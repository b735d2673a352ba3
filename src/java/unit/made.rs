//! The syntax that lowering makes for itself. It is borrowed as the file's own tree is, and freed with the unit.

use typed_arena::Arena;

use crate::java::syntax::tree::{Block, Expr, Member, Name, Type};

#[derive(Default)]
pub(in crate::java) struct Made {
    pub names: Arena<Name>,
    pub types: Arena<Type>,
    pub expressions: Arena<Vec<Expr>>,
    pub blocks: Arena<Block>,
    pub members: Arena<Member>,
}
