//! `doorway grade`.

mod layouts;
mod pages;
mod platforms;
mod rubrics;
mod sheets;
