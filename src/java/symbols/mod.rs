//! The classes, fields and methods that a program declares, beside those of the library.
//!
//! The top level of the file is a class too, whose members are all static and which encloses every
//! other. Written types are resolved when they are used, so an unknown one matters only then.

mod absent;
mod class_names;
mod declare;
pub(super) mod jdk;
mod lookup;
mod outside;
pub(super) mod reporting;
mod types;

pub(super) use outside::{Found, Outside, Wanted};
pub(super) use types::{Shape, Ty};

use crate::java::library::LibraryClass;
use crate::java::survey::Survey;
use crate::java::syntax::tree::{self, ClassKind, Member, Modifiers, Name};
use crate::program::{ClassId, Field};
use crate::source::{FileId, Span};

/// The top level, whose layout is that of the globals.
pub(super) const TOP: ClassId = ClassId(0);
pub(super) const OBJECT: ClassId = ClassId(1);
pub(super) const STRING: ClassId = ClassId(2);
pub(super) const ENUM: ClassId = ClassId(3);

#[derive(Default)]
pub(super) struct Symbols<'a> {
    classes: Vec<ClassInfo<'a>>,
    fields: Vec<FieldInfo<'a>>,
    methods: Vec<MethodInfo<'a>>,
    /// Those of each of the program's own files.
    imports: indexmap::IndexMap<FileId, &'a [tree::Import]>,
    outside: Option<&'a Outside>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct FieldId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct MethodId(usize);

#[derive(Default)]
pub(super) struct ClassInfo<'a> {
    pub name: &'a str,
    pub span: Span,
    pub origin: Origin<'a>,
    pub members: &'a [Member],
    pub outer: Option<ClassId>,
    /// For a class declared in a method, where its name is known.
    pub scope: Option<Span>,
    /// The type parameters of the method that it is declared in.
    pub outer_variables: &'a [Name],
    /// Whether its objects belong to an object of `outer`.
    pub is_inner: bool,
    pub base: Option<ClassId>,
    /// The base class, then the interfaces.
    pub supertypes: Vec<Ty>,
    pub nested: Vec<ClassId>,
    pub fields: Vec<FieldId>,
    /// Copies of the locals that a class declared in a method uses.
    pub captures: Vec<FieldId>,
    /// The cell that holds an inner object's enclosing object.
    pub outer_cell: Option<u32>,
    pub methods: Vec<MethodId>,
    pub layout: Vec<Field>,
}

#[derive(Clone, Copy, Default)]
pub(super) enum Origin<'a> {
    #[default]
    TopLevel,
    Declared(&'a tree::Class),
    Anonymous,
    /// What a lambda or a method reference is an object of. It is no scope: `this` is the object around it.
    Lambda,
    /// A class of the library that is written in Java.
    Written(&'a tree::Class),
    Library(&'static LibraryClass),
    /// Named as a base class or an interface, and declared nowhere.
    Missing,
}

pub(super) struct FieldInfo<'a> {
    pub owner: ClassId,
    pub name: &'a str,
    pub ty: FieldType<'a>,
    pub modifiers: Modifiers,
    pub value: Option<&'a tree::Expr>,
    /// Its cell: among the globals if it is static.
    pub index: u32,
}

pub(super) enum FieldType<'a> {
    Written(&'a tree::Type),
    Known(Ty),
}

#[derive(Clone, Copy)]
pub(super) struct MethodInfo<'a> {
    pub owner: ClassId,
    pub is_static: bool,
    pub tree: &'a tree::Method,
}

/// Where a type is written.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub class: ClassId,
    /// The type parameters of the method.
    pub variables: &'a [Name],
}

impl<'a> Symbols<'a> {
    pub fn class(&self, id: ClassId) -> &ClassInfo<'a> {
        &self.classes[id.0 as usize]
    }

    pub fn class_ids(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.classes.len() as u32).map(ClassId)
    }

    /// The top level, and the classes that the program's own files hold.
    pub fn program_classes(&self) -> impl Iterator<Item = ClassId> {
        self.class_ids().filter(|&class| class == TOP || self.is_of_program(class))
    }

    /// All the code of the program's own files, apart from `thread` blocks.
    pub fn survey(&self) -> Survey<'a> {
        Survey::of_members(self.class(TOP).members.iter().chain(self.outside.into_iter().flat_map(Outside::members)))
    }

    pub fn field(&self, id: FieldId) -> &FieldInfo<'a> {
        &self.fields[id.0]
    }

    pub fn method(&self, id: MethodId) -> MethodInfo<'a> {
        self.methods[id.0]
    }

    fn class_mut(&mut self, id: ClassId) -> &mut ClassInfo<'a> {
        &mut self.classes[id.0 as usize]
    }
}

impl<'a> ClassInfo<'a> {
    /// Only for a class that the program declares.
    pub fn tree(&self) -> Option<&'a tree::Class> {
        if let Origin::Declared(class) = self.origin { Some(class) } else { None }
    }

    pub fn library(&self) -> Option<&'static LibraryClass> {
        if let Origin::Library(class) = self.origin { Some(class) } else { None }
    }

    /// Also for a class of the library that is written in Java.
    pub fn declaration(&self) -> Option<&'a tree::Class> {
        if let Origin::Declared(class) | Origin::Written(class) = self.origin { Some(class) } else { None }
    }

    pub fn is_library(&self) -> bool {
        matches!(self.origin, Origin::Library(_) | Origin::Written(_))
    }

    pub fn is_lambda(&self) -> bool {
        matches!(self.origin, Origin::Lambda)
    }

    pub fn is_missing(&self) -> bool {
        matches!(self.origin, Origin::Missing)
    }

    pub fn is_interface(&self) -> bool {
        matches!(self.kind(), Some(ClassKind::Interface))
    }

    pub fn is_abstract(&self) -> bool {
        self.is_interface() || self.is_missing() || self.declaration().is_some_and(|class| class.modifiers.is_abstract)
    }

    pub fn enum_constants(&self) -> Option<&'a [tree::EnumConstant]> {
        if let Some(ClassKind::Enum(constants)) = self.kind() { Some(constants) } else { None }
    }

    pub fn record_components(&self) -> Option<&'a [tree::Parameter]> {
        if let Some(ClassKind::Record(components)) = self.kind() { Some(components) } else { None }
    }

    pub fn type_parameters(&self) -> &'a [Name] {
        self.declaration().map_or(&[], |class| &class.type_parameters)
    }

    /// Whether a member with these modifiers belongs to the class, and not to its objects.
    pub fn holds_statically(&self, modifiers: Modifiers) -> bool {
        modifiers.is_static || self.is_interface() || matches!(self.origin, Origin::TopLevel)
    }

    fn kind(&self) -> Option<&'a ClassKind> {
        self.declaration().map(|class| &class.kind)
    }
}

impl<'a> MethodInfo<'a> {
    pub fn context(self) -> Context<'a> {
        Context { class: self.owner, variables: &self.tree.type_parameters }
    }

    pub fn is_constructor(self) -> bool {
        self.tree.kind != tree::MethodKind::Method
    }
}

impl From<ClassId> for Context<'_> {
    fn from(class: ClassId) -> Self {
        Self { class, variables: &[] }
    }
}
