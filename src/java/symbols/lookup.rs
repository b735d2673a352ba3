//! Finds members by name, through inheritance and nesting.

use std::iter::successors;

use super::{FieldId, MethodId, OBJECT, Symbols, TOP, Ty};
use crate::java::syntax::tree::Name;
use crate::program::ClassId;
use crate::source::Diagnostic;

impl<'a> Symbols<'a> {
    /// The class, its base classes, their interfaces and `Object`, in the order that members are inherited.
    pub fn ancestors(&self, class: ClassId) -> Vec<ClassId> {
        let mut found: indexmap::IndexSet<ClassId> = self.bases(class).filter(|&base| base != OBJECT).collect();
        let mut next = 0;
        while let Some(&each) = found.get_index(next) {
            found.extend(self.class(each).supertypes.iter().filter_map(Ty::class_id).filter(|&id| id != OBJECT));
            next += 1;
        }
        found.into_iter().chain([OBJECT]).collect()
    }

    /// The class and its base classes.
    pub fn bases(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        successors(Some(class), |&each| self.class(each).base)
    }

    /// The class and those around it, out to the top level.
    pub fn enclosing(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        successors(Some(class), |&each| self.class(each).outer)
    }

    pub fn is_subclass(&self, class: ClassId, of: ClassId) -> bool {
        class == of || self.ancestors(class).contains(&of)
    }

    /// Has the next pass include the classes beside the file that set this field.
    pub fn ask_for_setters(&self, class: &str, field: &str) {
        self.outside.inspect(|outside| outside.ask_for_setters(class, field));
    }

    /// Why the file that declares this class cannot be read.
    pub fn breakage(&self, class: &str) -> Option<&'a Diagnostic> {
        self.outside?.breakage(class)
    }

    pub fn library_class(&self, name: &str) -> Option<ClassId> {
        let is_meant = |it: &super::ClassInfo| it.is_library() && it.outer.is_none() && it.name == name;
        self.class_ids().find(|&class| is_meant(self.class(class)))
    }

    /// The one method that a lambda of this interface gives a body to.
    pub fn functional_method(&self, class: ClassId) -> Option<MethodId> {
        let is_open = |&it: &MethodId| self.implementation(class, it).is_none() && !self.method(it).is_static;
        self.all_methods(class).filter(|_| self.class(class).is_interface()).find(is_open)
    }

    pub fn member_class(&self, class: ClassId, name: &Name) -> Option<ClassId> {
        let mut nested = self.ancestors(class).into_iter().flat_map(|each| self.class(each).nested.iter().rev());
        let is_meant = |it: &super::ClassInfo| {
            // The top level holds the classes of every file.
            let is_in_reach = class != TOP || it.span.file == name.span.file;
            it.name == name.text && is_in_reach && it.scope.is_none_or(|scope| scope.contains(name.span))
        };
        nested.find(|&&each| is_meant(self.class(each))).copied()
    }

    pub fn own_field(&self, class: ClassId, name: &str) -> Option<FieldId> {
        self.class(class).fields.iter().copied().find(|&field| self.field(field).name == name)
    }

    pub fn find_field(&self, class: ClassId, name: &str) -> Option<FieldId> {
        self.ancestors(class).into_iter().find_map(|each| self.own_field(each, name))
    }

    /// The field that a bare name means in the class's code. A base class's private one is not inherited.
    pub fn visible_field(&self, class: ClassId, name: &str) -> Option<FieldId> {
        let is_inherited = |&id: &FieldId| self.field(id).owner == class || !self.field(id).modifiers.is_private;
        let mut captures = self.class(class).captures.iter().copied();
        self.find_field(class, name).filter(is_inherited).or_else(|| captures.find(|&id| self.field(id).name == name))
    }

    pub fn field_names(&self, class: ClassId) -> impl Iterator<Item = &'a str> {
        let fields = self.ancestors(class).into_iter().flat_map(|each| &self.class(each).fields);
        fields.map(|&field| self.field(field).name).filter(|name| !name.starts_with('$'))
    }

    /// The class's methods, its own before those that it inherits. Constructors are left out.
    pub fn all_methods(&self, class: ClassId) -> impl Iterator<Item = MethodId> {
        let methods = self.ancestors(class).into_iter().flat_map(|each| self.class(each).methods.iter().copied());
        methods.filter(|&method| !self.method(method).is_constructor())
    }

    /// Likewise, without those of the library.
    pub fn program_methods(&self, class: ClassId) -> impl Iterator<Item = MethodId> {
        self.all_methods(class).filter(|&method| !self.class(self.method(method).owner).is_library())
    }

    pub fn find_methods(&self, class: ClassId, name: &str) -> Vec<MethodId> {
        self.all_methods(class).filter(|&method| self.method(method).tree.name.text == name).collect()
    }

    /// The instance methods of this name in any subclass.
    pub fn methods_below(&self, class: ClassId, name: &str) -> Vec<MethodId> {
        if self.methods.iter().all(|method| method.tree.name.text != name) {
            return Vec::new();
        }
        let subclasses = self.class_ids().filter(|&each| self.is_subclass(each, class));
        subclasses.flat_map(|each| self.find_methods(each, name)).filter(|&id| !self.method(id).is_static).collect()
    }

    pub fn constructors(&self, class: ClassId) -> Vec<MethodId> {
        self.class(class).methods.iter().copied().filter(|&method| self.method(method).is_constructor()).collect()
    }

    /// The method that runs when `method` is called on an object of exactly `class`.
    pub fn implementation(&self, class: ClassId, method: MethodId) -> Option<MethodId> {
        let mut candidates = self.find_methods(class, &self.method(method).tree.name.text);
        candidates.retain(|&each| {
            let info = self.method(each);
            info.tree.body.is_some() && !info.is_static && self.overrides(class, each, method)
        });
        // A class's method beats an interface's, and a subinterface's beats the one that it overrides.
        let owner = |id: MethodId| self.method(id).owner;
        candidates.iter().copied().find(|&each| {
            let is_beaten = |&other: &MethodId| other != each && self.is_subclass(owner(other), owner(each));
            !self.class(owner(each)).is_interface() || !candidates.iter().any(is_beaten)
        })
    }

    pub(super) fn has_same_signature(&self, one: MethodId, other: MethodId) -> bool {
        let (first, second) = (self.method(one).tree, self.method(other).tree);
        first.name.text == second.name.text
            && first.kind == second.kind
            && matches!((self.parameter_types(one), self.parameter_types(other)), (Ok(one), Ok(other)) if one == other)
    }

    /// Whether two methods of one name take the same parameters, as members of `class`.
    fn overrides(&self, class: ClassId, one: MethodId, other: MethodId) -> bool {
        let seen = |method: MethodId| {
            let erased = |ty: &Ty| self.member_type(ty, self.method(method).owner, &Ty::class(class)).erased();
            self.parameter_types(method).ok().map(|types| types.iter().map(erased).collect::<Vec<_>>())
        };
        one == other || (!self.method(one).tree.modifiers.is_private && seen(one) == seen(other))
    }
}
