//! The one way in which text gets into a page.

use std::hash::{DefaultHasher, Hash, Hasher};

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, Value, escape_formatter};

use crate::report::harmless;

const SHARED: [(&str, &str); 4] = [
    ("page.html", include_str!("templates/page.html")),
    ("text.html", include_str!("templates/text.html")),
    ("exhibits.html", include_str!("templates/exhibits.html")),
    ("counterexample.html", include_str!("templates/counterexample.html")),
];

const ASSETS: [(&str, &str); 3] = [
    ("page_style", include_str!("assets/page.css")),
    ("player_style", concat!(include_str!("assets/steps.css"), include_str!("assets/player.css"))),
    (
        "player_script",
        concat!(
            include_str!("assets/model.js"),
            include_str!("assets/timeline.js"),
            include_str!("assets/slide.js"),
            include_str!("assets/source.js"),
            include_str!("assets/state.js"),
            include_str!("assets/player.js"),
        ),
    ),
];

/// Compiled templates, which escape every value that they print.
pub(crate) struct Templates(Environment<'static>);

impl Templates {
    /// The shared templates and `own`, by name. Each name ends in `.html`.
    pub fn with(own: &[(&'static str, &'static str)]) -> Self {
        let mut environment = Environment::new();
        let syntax = SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).build();
        environment.set_syntax(syntax.expect("the delimiters are the usual ones"));
        environment.set_formatter(|out, state, value| match value.as_str() {
            Some(text) if !value.is_safe() => escape_formatter(out, state, &Value::from(printable(text))),
            _ => escape_formatter(out, state, value),
        });
        for (name, text) in SHARED.iter().chain(own) {
            environment.add_template(name, text).expect("the templates are well formed");
        }
        ASSETS.into_iter().fold(Self(environment), |templates, (name, text)| templates.asset(name, text))
    }

    /// Adds a style sheet or a script, which is printed as it is.
    pub fn asset(mut self, name: &'static str, text: &'static str) -> Self {
        self.0.add_global(name, Value::from_safe_string(text.to_owned()));
        self
    }

    pub fn render(&self, name: &str, content: &serde_json::Value) -> String {
        let context = serde_json::json!({ "nonce": nonce(content) });
        let context = minijinja::value::merge_maps([Value::from(Serde(&context)), Value::from(Serde(content))]);
        let page = self.0.get_template(name).and_then(|template| template.render(context));
        page.expect("the templates fit what they are given")
    }
}

/// Harmless, but with its tabs and line breaks.
pub(super) fn printable(text: &str) -> String {
    let line = |line: &str| line.split('\t').map(harmless).collect::<Vec<_>>().join("\t");
    text.split('\n').map(line).collect::<Vec<_>>().join("\n")
}

/// What lets the page's own style and script run. It is a hash of the content, so the content
/// cannot hold it, and the same input still gives the same page.
fn nonce(content: &serde_json::Value) -> String {
    let mut hasher = DefaultHasher::new();
    content.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}
