// Refused: inherits a constructor
int ready;
struct Base { Base() { ready = 1; } };
struct Part : Base { int x; } part;
int held;
void lock(int id) {
    while (__sync_lock_test_and_set(&held, 1));
    part.x = 1;
}
void unlock(int id) { held = 0; }
