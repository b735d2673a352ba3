//! Static initialisers. Java runs a class's when the class is first used; here they all run in the
//! setup, each after those of the classes that it may use.

use indexmap::IndexSet;

use super::{Job, Unit};
use crate::java::syntax::tree::Member;
use crate::program::{ClassId, FunctionId};

impl Unit<'_> {
    /// Records that `user` touches the static fields of `class`, or makes an object of it.
    pub fn need_class(&mut self, user: FunctionId, class: ClassId) {
        if self.needs.entry(user).or_default().insert(class) {
            for base in self.symbols.bases(class).collect::<Vec<_>>() {
                self.static_initialisers(base);
            }
        }
    }

    /// The static initialisers that `roots` rely on, in the order to run them.
    pub fn initialisation_order(&mut self, roots: &[FunctionId]) -> Vec<FunctionId> {
        let mut order = Order::default();
        roots.iter().for_each(|&root| self.prepare_for(root, &mut order));
        order.functions
    }

    fn prepare_for(&mut self, function: FunctionId, order: &mut Order) {
        for reached in self.reachable(function) {
            for class in self.needs.get(&reached).cloned().unwrap_or_default() {
                self.initialise(class, order);
            }
        }
    }

    fn initialise(&mut self, class: ClassId, order: &mut Order) {
        if !order.begun.insert(class) {
            return;
        }
        if let Some(base) = self.symbols.class(class).base {
            self.initialise(base, order);
        }
        for initialiser in self.static_initialisers(class) {
            self.prepare_for(initialiser, order);
            order.functions.push(initialiser);
        }
    }

    fn static_initialisers(&mut self, class: ClassId) -> Vec<FunctionId> {
        let info = self.symbols.class(class);
        let is_static = |member: &Member| match member {
            Member::Field(field) => {
                info.holds_statically(field.modifiers) && (field.value.is_some() || !field.lengths.is_empty())
            }
            Member::Initializer { is_static, .. } => *is_static || info.outer.is_none(),
            Member::Method(_) | Member::Class(_) => false,
        };
        let members = info.members.iter().enumerate().filter(|(_, member)| is_static(member));
        let constants = info.enum_constants().map(|_| Job::EnumConstants(class));
        let jobs: Vec<_> = constants.into_iter().chain(members.map(|(at, _)| Job::Static(class, at))).collect();
        jobs.into_iter().map(|job| self.request(job)).collect()
    }
}

#[derive(Default)]
struct Order {
    begun: IndexSet<ClassId>,
    functions: Vec<FunctionId>,
}
