//! `doorway grade`.

mod classes;
mod compilers;
mod groups;
mod languages;
mod layouts;
mod out_folder;
mod pages;
mod platforms;
mod returns;
mod reviews;
mod rubrics;
mod sheets;
mod warnings;
