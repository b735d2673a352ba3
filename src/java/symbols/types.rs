//! Static types: what written types mean, and which values they accept.

use crate::java::library::{exceptions, semaphores};
use std::rc::Rc;

use super::{Context, FieldId, FieldType, MethodId, OBJECT, STRING, Symbols};
use crate::java::syntax::tree::{self, Name, Primitive, TypeKind};
use crate::program::{ClassId, Value};
use crate::source::Lowered;

#[derive(Clone, Debug)]
pub(in crate::java) enum Ty {
    Primitive(Primitive),
    /// `Integer` and its kin. A box is held as its value, or null.
    Boxed(Primitive),
    Null,
    Array(Rc<Ty>),
    /// With its type arguments, where they are known.
    Class(ClassId, Rc<[Ty]>),
    /// A type parameter. Its bounds are not known, so it converts to and from anything.
    Variable(Rc<str>),
    /// A class of Java's that only reports or measures, or what one gives. It converts to anything.
    Opaque(Rc<str>),
    /// A lambda or a method reference, which becomes an object when it is converted to an interface.
    Function(Shape),
}

#[derive(Clone, Copy, Debug)]
pub(in crate::java) struct Shape {
    /// Its place among the unit's functions as values.
    pub id: usize,
    /// None for a method reference.
    pub arity: Option<usize>,
    pub may_give_value: bool,
}

/// Type arguments do not count, as in Java's erasure.
impl PartialEq for Ty {
    fn eq(&self, other: &Ty) -> bool {
        match (self, other) {
            (Ty::Primitive(one), Ty::Primitive(other)) | (Ty::Boxed(one), Ty::Boxed(other)) => one == other,
            (Ty::Array(one), Ty::Array(other)) => one == other,
            (Ty::Class(one, _), Ty::Class(other, _)) => one == other,
            (Ty::Variable(one), Ty::Variable(other)) | (Ty::Opaque(one), Ty::Opaque(other)) => one == other,
            (one, other) => matches!((one, other), (Ty::Null, Ty::Null)),
        }
    }
}

impl Ty {
    pub const VOID: Ty = Ty::Primitive(Primitive::Void);
    pub const BOOLEAN: Ty = Ty::Primitive(Primitive::Boolean);
    pub const INT: Ty = Ty::Primitive(Primitive::Int);
    pub const LONG: Ty = Ty::Primitive(Primitive::Long);
    pub const FLOAT: Ty = Ty::Primitive(Primitive::Float);
    pub const DOUBLE: Ty = Ty::Primitive(Primitive::Double);

    pub fn class(id: ClassId) -> Ty {
        Ty::Class(id, Rc::new([]))
    }

    /// The type of a value of which nothing is known.
    pub fn unknown() -> Ty {
        Ty::Variable("?".into())
    }

    pub fn array(self) -> Ty {
        Ty::Array(Rc::new(self))
    }

    pub fn class_id(&self) -> Option<ClassId> {
        if let Ty::Class(id, _) = self { Some(*id) } else { None }
    }

    pub fn type_argument(&self, position: usize) -> Ty {
        let argument = if let Ty::Class(_, arguments) = self { arguments.get(position) } else { None };
        argument.cloned().unwrap_or_else(Ty::unknown)
    }

    pub fn element(&self) -> Option<Ty> {
        if let Ty::Array(element) = self { Some(Ty::clone(element)) } else { None }
    }

    /// The primitive type, after unboxing.
    pub fn primitive(&self) -> Option<Primitive> {
        if let Ty::Primitive(primitive) | Ty::Boxed(primitive) = self { Some(*primitive) } else { None }
    }

    pub fn boxed(&self) -> Ty {
        self.primitive().map_or_else(|| self.clone(), Ty::Boxed)
    }

    pub fn is_reference(&self) -> bool {
        !matches!(self, Ty::Primitive(_))
    }

    pub fn is_opaque(&self) -> bool {
        matches!(self, Ty::Opaque(_))
    }

    pub fn is_string(&self) -> bool {
        self.class_id() == Some(STRING)
    }

    pub fn is_boolean(&self) -> bool {
        self.primitive() == Some(Primitive::Boolean)
    }

    pub fn is_floating(&self) -> bool {
        matches!(self.primitive(), Some(Primitive::Float | Primitive::Double))
    }

    pub fn is_integral(&self) -> bool {
        self.is_numeric() && !self.is_floating()
    }

    pub fn is_numeric(&self) -> bool {
        self.primitive().and_then(rank).is_some()
    }

    /// The type in which Java does arithmetic on two numbers.
    pub fn promoted(&self, other: &Ty) -> Ty {
        let both = [self, other].into_iter().filter_map(Ty::primitive);
        Ty::Primitive(both.chain([Primitive::Int]).max_by_key(|&each| rank(each)).unwrap_or(Primitive::Int))
    }

    pub fn default_value(&self) -> Value {
        match self {
            Ty::Primitive(Primitive::Boolean) => Value::Bool(false),
            Ty::Primitive(Primitive::Float | Primitive::Double) => Value::float(0.0),
            Ty::Primitive(_) => Value::Int(0),
            _ => Value::Null,
        }
    }

    /// This type with `arguments` in place of the type parameters `names`.
    pub fn substituted(&self, names: &[Name], arguments: &[Ty]) -> Ty {
        match self {
            Ty::Variable(variable) => {
                let position = names.iter().position(|name| name.text == **variable);
                position.and_then(|position| arguments.get(position)).unwrap_or(self).clone()
            }
            Ty::Array(element) => element.substituted(names, arguments).array(),
            Ty::Class(id, own) => Ty::Class(*id, own.iter().map(|each| each.substituted(names, arguments)).collect()),
            _ => self.clone(),
        }
    }

    /// What the type parameter `name` stands for, if a value of type `actual` is passed as this type.
    pub fn infer(&self, name: &str, actual: &Ty) -> Option<Ty> {
        match (self, actual) {
            (_, Ty::Null | Ty::Function(_)) => None,
            (Ty::Variable(variable), _) if **variable == *name => Some(actual.boxed()),
            (Ty::Array(formal), Ty::Array(actual)) => formal.infer(name, actual),
            (Ty::Class(_, formals), Ty::Class(_, actuals)) if self == actual => {
                formals.iter().zip(actuals.iter()).find_map(|(formal, actual)| formal.infer(name, actual))
            }
            _ => None,
        }
    }

    pub fn erased(&self) -> Ty {
        match self {
            Ty::Variable(_) => Ty::class(OBJECT),
            Ty::Array(element) => element.erased().array(),
            _ => self.clone(),
        }
    }
}

impl Symbols<'_> {
    pub fn resolve(&self, written: &tree::Type, context: Context) -> Lowered<Ty> {
        let (path, arguments) = match &written.kind {
            TypeKind::Primitive(primitive) => return Ok(Ty::Primitive(*primitive)),
            TypeKind::Array(element) => return Ok(self.resolve(element, context)?.array()),
            TypeKind::Inferred => return Ok(Ty::unknown()),
            TypeKind::Named { path, arguments } => (path, arguments),
        };
        if let [name] = &path[..] {
            if self.is_type_variable(name, context) {
                return Ok(Ty::Variable(name.text.as_str().into()));
            }
            if name.text == "Label" && self.find_class(name, context.class).is_none() {
                return Ok(Ty::INT);
            }
            if name.text == "semaphore"
                && let (None, Some(class)) =
                    (self.find_class(name, context.class), self.library_class(semaphores::CLASS))
            {
                return Ok(Ty::class(class));
            }
        }
        let class = match self.class_at(path, context) {
            Err(_) if self.is_reporting_class(path) => {
                return Ok(Ty::Opaque(path[path.len() - 1].text.as_str().into()));
            }
            Err(error) if exceptions::is_standard(&path[path.len() - 1].text) => {
                self.library_class("Throwable").ok_or(error)?
            }
            class => class?,
        };
        if let Some(primitive) = self.class(class).library().and_then(|class| class.boxes) {
            return Ok(Ty::Boxed(primitive));
        }
        let arguments = arguments.iter().map(|argument| self.resolve(argument, context));
        Ok(Ty::Class(class, arguments.collect::<Lowered<_>>()?))
    }

    pub fn is_semaphore(&self, ty: &Ty) -> bool {
        ty.class_id().map(|class| self.class(class)).is_some_and(|it| it.is_library() && it.name == semaphores::CLASS)
    }

    /// Whether the declaration of a field of `class` does more than leave it 0, false or null.
    pub fn gives_value(&self, field: &tree::Variable, class: ClassId) -> bool {
        let is_named = matches!(&field.ty.kind, TypeKind::Named { path, .. } if path[0].text == "semaphore");
        field.value.is_some()
            || !field.lengths.is_empty()
            || (is_named && self.resolve(&field.ty, class.into()).is_ok_and(|ty| self.is_semaphore(&ty)))
    }

    pub fn field_type(&self, field: FieldId) -> Lowered<Ty> {
        match &self.field(field).ty {
            FieldType::Written(written) => self.resolve(written, self.field(field).owner.into()),
            FieldType::Known(ty) => Ok(ty.clone()),
        }
    }

    pub fn parameter_types(&self, method: MethodId) -> Lowered<Vec<Ty>> {
        let method = self.method(method);
        method.tree.parameters.iter().map(|parameter| self.resolve(&parameter.ty, method.context())).collect()
    }

    pub fn result_type(&self, method: MethodId) -> Lowered<Ty> {
        self.resolve(&self.method(method).tree.result, self.method(method).context())
    }

    /// The type `declared` in the class `owner`, as it is for an object of type `receiver`.
    pub fn member_type(&self, declared: &Ty, owner: ClassId, receiver: &Ty) -> Ty {
        let names = self.class(owner).type_parameters();
        match (!names.is_empty()).then(|| self.view_as(receiver, owner)) {
            Some(Ty::Class(_, arguments)) => declared.substituted(names, &arguments),
            _ => declared.clone(),
        }
    }

    /// `ty` as its supertype `ancestor`, with the type arguments that it gives it.
    pub fn view_as(&self, ty: &Ty, ancestor: ClassId) -> Ty {
        let Ty::Class(class, arguments) = ty else { return ty.clone() };
        let info = self.class(*class);
        let leads_there = |parent: &&Ty| parent.class_id().is_some_and(|parent| self.is_subclass(parent, ancestor));
        match info.supertypes.iter().find(leads_there) {
            _ if *class == ancestor => ty.clone(),
            Some(parent) => self.view_as(&parent.substituted(info.type_parameters(), arguments), ancestor),
            None => Ty::class(ancestor),
        }
    }

    /// Whether a value of type `from` may be passed as a `to`, with boxing if need be.
    pub fn accepts(&self, to: &Ty, from: &Ty) -> bool {
        match (from, to) {
            (Ty::Primitive(Primitive::Void), _) => false,
            (Ty::Function(shape), _) => to
                .class_id()
                .and_then(|class| self.functional_method(class))
                .is_some_and(|it| shape.arity.is_none_or(|arity| arity == self.method(it).tree.parameters.len())),
            (Ty::Primitive(from) | Ty::Boxed(from), Ty::Primitive(to)) => {
                from == to || (*to != Primitive::Char && rank(*from).is_some() && rank(*from) < rank(*to))
            }
            (Ty::Primitive(from) | Ty::Boxed(from), Ty::Boxed(to)) => from == to,
            (Ty::Variable(_) | Ty::Opaque(_), _) | (_, Ty::Variable(_) | Ty::Class(OBJECT, _)) => true,
            (Ty::Null, _) => to.is_reference(),
            (Ty::Array(from), Ty::Array(to)) => {
                from == to || (from.is_reference() && to.is_reference() && self.accepts(to, from))
            }
            (Ty::Class(from, _), Ty::Opaque(_)) => Some(*from) == self.library_class("PrintStream"),
            (Ty::Class(from, _), Ty::Class(to, _)) => self.is_subclass(*from, *to),
            _ => false,
        }
    }

    pub fn describe(&self, ty: &Ty) -> String {
        match ty {
            Ty::Primitive(primitive) => format!("{primitive:?}").to_lowercase(),
            Ty::Boxed(primitive) => self.class(self.box_class(*primitive)).name.to_owned(),
            Ty::Null => "null".to_owned(),
            Ty::Function(_) => "(…) -> …".to_owned(),
            Ty::Array(element) => self.describe(element) + "[]",
            _ if self.is_semaphore(ty) => "semaphore".to_owned(),
            Ty::Class(class, _) => self.class(*class).name.to_owned(),
            Ty::Variable(name) | Ty::Opaque(name) => name.to_string(),
        }
    }

    pub fn box_class(&self, primitive: Primitive) -> ClassId {
        let boxes = |&class: &ClassId| self.class(class).library().is_some_and(|it| it.boxes == Some(primitive));
        self.class_ids().find(boxes).unwrap_or(OBJECT)
    }

    fn is_type_variable(&self, name: &Name, context: Context) -> bool {
        let classes = self.enclosing(context.class).map(|class| self.class(class));
        let outer = classes.flat_map(|class| class.type_parameters().iter().chain(class.outer_variables));
        context.variables.iter().chain(outer).any(|variable| variable.text == name.text)
    }
}

/// A number's place in Java's order of widening.
fn rank(primitive: Primitive) -> Option<u8> {
    match primitive {
        Primitive::Void | Primitive::Boolean => None,
        Primitive::Byte => Some(0),
        Primitive::Short | Primitive::Char => Some(1),
        Primitive::Int => Some(2),
        Primitive::Long => Some(3),
        Primitive::Float => Some(4),
        Primitive::Double => Some(5),
    }
}
