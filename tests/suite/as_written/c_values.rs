//! Corners of C and C++ in which Doorway must compute what gcc does, or else refuse.

use doorway::{Options, Property, Source, Verdict, check};

const FRAME: &str = "OUTSIDE
    void *work(void *unused) { WORK; return unused; }
    int main(void) { pthread_t t; pthread_create(&t, NULL, work, NULL); pthread_join(t, NULL); }";

/// It notes in `events`, a digit each, when it is made (1), copied (2) and destroyed (its `id`).
const NOTED: &str = "long events; void note(int digit) { events = events * 10 + digit; }
    struct Noted { int id; Noted(int id) : id(id) { note(1); } Noted(const Noted &) { note(2); } ~Noted() { note(id); } };";

fn no_faults(name: &str, outside: &str, work: &str) -> Result<Option<Verdict>, String> {
    let source = Source::from_text(name, &FRAME.replace("OUTSIDE", outside).replace("WORK", work));
    let report = check(&source, &Options::default().jobs(1).input("yes")).map_err(|it| it.to_string())?;
    Ok(report.verdict(Property::NoFaults))
}

#[track_caller]
fn assert_true(name: &str, outside: &str, work: &str, claim: &str) {
    assert_eq!(no_faults(name, outside, &format!("{work}; assert({claim})")), Ok(Some(Verdict::Holds)));
    assert_eq!(no_faults(name, outside, &format!("{work}; assert(!({claim}))")), Ok(Some(Verdict::Violated)));
}

#[track_caller]
fn assert_refused(name: &str, outside: &str, work: &str, words: &str) {
    let error = no_faults(name, outside, work).unwrap_err();
    assert!(error.contains(words), "{error}");
}

#[test]
fn a_character_is_a_byte_with_a_sign() {
    assert_true("a.c", "", "", r#"'\x41' == 65 && '\x9' == 9 && '\377' == -1 && sizeof 'a' == 4 && strlen("é") == 2"#);
    assert_true("a.cpp", "", "", "sizeof 'a' == 1");
}

#[test]
fn text_is_read_as_far_as_it_is_a_number() {
    assert_true("a.c", "", "", r#"atoi(" 42") == 42 && atoi("-3x") == -3 && atoi("x") == 0"#);
    assert_true("a.c", "", "", r#"strtol("ff", NULL, 16) == 255 && strtol("017", NULL, 0) == 15"#);
    assert_true("a.c", "", r#"int n = 7, none = sscanf("x", "%d", &n)"#, "none == 0 && n == 7");
    assert_true("a.c", "", r#"char *end; strtol("x", &end, 10)"#, "*end == 'x'");
    assert_refused("a.c", "", r#"char *end; strtol("1x", &end, 10); assert(*end)"#, "the text that follows a number");
    assert_refused("a.c", "", r#"int n; scanf("%d", &n); assert(n)"#, "is not one");
}

#[test]
fn a_pointer_may_lead_to_a_row_but_not_to_a_whole_array() {
    assert_true("a.c", "", "int8_t rows[2][2] = {1, 2, 3, 4}; int8_t (*row)[2] = rows + 1", "(*row)[1] == 4");
    assert_refused("a.c", "", "int all[2] = {1, 2}, (*p)[2] = &all; assert((*p)[1])", "a pointer to a whole array");
    assert_refused(
        "a.c",
        "",
        "int all[2] = {1, 2}; void *any = &all; int (*p)[2] = any; assert((*p)[1])",
        "a whole array",
    );
}

#[test]
fn a_half_is_rounded_away_from_zero() {
    assert_true("a.c", "", "", "round(2.5) == 3 && round(-2.5) == -3 && round(-2.4) == -2");
}

#[test]
fn a_product_of_unsigned_numbers_wraps_however_large_it_is() {
    assert_true("a.c", "", "unsigned most = 4294967295u", "most * most == 1 && 0xFFFFFFFF * 0xFFFFFFFE == 2");
}

#[test]
fn a_temporary_in_one_branch_lasts_to_the_end_of_the_expression() {
    let work = "int yes = 1; note(yes ? Noted(5).id - 2 : Noted(6).id); note(4 + (!yes && Noted(7).id))";
    assert_true("a.cpp", NOTED, work, "events == 1354");
}

#[test]
fn a_choice_has_the_type_of_both_branches_even_if_it_is_constant() {
    assert_true("a.c", "", "", "(1 ? 1 : 2.0) / 2 == 0.5 && (0 ? 0u : -1) > 0");
}

#[test]
fn a_size_has_no_sign() {
    assert_true("a.cpp", "", "std::vector<int> none; int last = none.size() - 1", "last < 0 && (int) none.size() > -1");
    assert_refused("a.cpp", "", "std::vector<int> none; assert(0 < none.size() - 1)", "goes below zero");
    assert_refused("a.c", "", "int at = -1; assert(at >= sizeof(int))", "goes below zero");
}

#[test]
fn an_overload_is_chosen_as_cpp_does_or_not_at_all() {
    let widths = "int f(long) { return 1; } int f(int) { return 2; } int f(char) { return 3; }";
    assert_true("a.cpp", widths, "short small = 0", "f(small) == 2 && f('a') == 3");
    let references = "int f(int &) { return 1; } int f(const int &) { return 2; }";
    assert_true("a.cpp", references, "", "f(1) == 2");
    assert_refused(
        "a.cpp",
        references,
        "int n = 0; const int &fixed = n; assert(f(fixed) == 2)",
        "the overloads of `f`",
    );
}

#[test]
fn a_reference_to_a_choice_of_variables_is_refused() {
    let outside = "int a, b; void set(int &n) { n = 1; }";
    assert_refused("a.cpp", outside, "set(a ? a : b); assert(b)", "a reference to the result of an operator");
}

#[test]
fn an_object_is_of_its_base_class_while_that_is_made_and_destroyed() {
    let classes = "int first, helped, last;
        struct Base { virtual int who() { return 1; } int ask() { return who(); }
            Base() { first = who(); helped = ask(); } virtual ~Base() { last = this->who(); } };
        struct Derived : Base { int who() override { return 2; } };";
    let work = "Base *p = new Derived; int whole = p->ask(); delete p";
    assert_true("a.cpp", classes, work, "first == 1 && helped == 1 && whole == 2 && last == 1");
}

#[test]
fn parts_are_made_in_place_and_destroyed_last_first() {
    assert_true("a.cpp", NOTED, "{ Noted pair[2] = {Noted(5), Noted(6)}; }", "events == 1165");
    assert_true("a.cpp", NOTED, "struct Holder { Noted part = Noted(5); }; { Holder holder; }", "events == 15");
}

#[test]
fn a_float_is_rounded_and_a_long_is_cut_to_an_int() {
    assert_true(
        "a.c",
        "",
        "float f = 0.1, g = 16777216; g += 1",
        "f != 0.1 && f == 0.1f && g == 16777216 && sizeof f == 4",
    );
    assert_true("a.c", "", "long wide = 1L << 32; wide += 5", "(int) wide == 5");
}

#[test]
fn an_iterator_of_a_list_is_not_kept_while_the_list_changes() {
    let list = "std::list<int> all{1, 2, 3}; auto at = all.begin()";
    assert_true("a.cpp", "", &format!("{list}; at++; at = all.erase(at)"), "*at-- == 3 && *at == 1");
    assert_refused("a.cpp", "", &format!("{list}; all.erase(at++); assert(*at == 2)"), "an iterator that is kept");
    assert_true(
        "a.cpp",
        "",
        "std::map<int, int> map; map[1] = 2",
        "map.find(1)->second == 2 && map.find(2) == map.end()",
    );
}
