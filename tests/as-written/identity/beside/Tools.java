class Tools {}

class Helpers {
    static int slot() { return ThreadID.get(); }
}
