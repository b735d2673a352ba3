//! Thread ids, thread counts, method pairs and neighbouring files.

#[test]
fn each_way_to_number_threads_and_lay_out_a_lock_gets_its_verdict() {
    super::check_folder("identity");
}
