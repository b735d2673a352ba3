// Expect: mutual-exclusion=violated
class ThirdSideBarges {
    private final AtomicBoolean taken = new AtomicBoolean();

    void enter1() {
        while (taken.getAndSet(true)) {}
    }

    void enter2() {
        while (taken.getAndSet(true)) {}
    }

    void enter3() {
        taken.set(true);
    }

    void leave() {
        taken.set(false);
    }
}
