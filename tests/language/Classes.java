class Classes {
    interface Shape { int sides(); default int twice() { return 2 * sides(); } }
    static int trail;
    static int mark(int digit) { assert digit == trail + 1; trail = digit; return digit; }

    static abstract class Base implements Shape {
        int early = mark(1), seen;
        Base(int digit) { mark(digit); seen = sides(); }
        int id() { return 1; }
    }
    static class Square extends Base {
        int count = mark(3) + 1;
        { mark(4); }
        Square() { this(2); mark(6); }
        Square(int digit) { super(digit); mark(5); }
        public int sides() { return count; }
        int id() { return super.id() + 10; }
    }
    static class Box<T> { T item; Box(T item) { this.item = item; } T get() { return item; } int rank(T t) { return 0; } }
    static class IntBox extends Box<Integer> { IntBox() { super(3); } int rank(Integer t) { return t + item; } }
    static class Late { static int first = Later.value + 1; }
    static class Later { static int value; static { value = 41; } }
    static class Worker extends Thread {}
    record Stamp(int count, int owner) { Stamp { count++; } int sum() { return count() + owner; } }
    enum Coin { PENNY(1), DIME(10) { int worth() { return -cents; } }; final int cents; Coin(int c) { cents = c; } int worth() { return cents; } }

    int secret = 5;
    class Inner { int peek() { return secret++; } }

    static int which(long x) { return 1; }
    static int which(Integer x) { return 2; }
    static int which(Object x) { return 3; }
    static int which(int a, int... rest) { return 4 + rest.length; }
    static <T> T same(T value) { return value; }
    static int factorial(int k) { return k == 0 ? 1 : k * factorial(k - 1); }

    public static void main(String[] args) {
        Base base = new Square();
        assert trail == 6 && base.seen == 0 && base.twice() == 8 && base.id() == 11;
        int captured = 3;
        Shape shape = new Shape() { public int sides() { return captured; } };
        assert shape.twice() == 6 && !(shape instanceof Base) && base instanceof Square s && s.count == 4;
        try { base = (Base) shape; assert false; } catch (ClassCastException e) {}
        Box<Integer> box = new IntBox();
        assert box.get() + box.rank(1) == 7 && same(base).id() == 11 && factorial(5) == 120;
        assert which(1) == 1 && which(box.get()) == 2 && which("") == 3 && which(1, 2, 3) == 6;
        Classes outer = new Classes();
        assert outer.new Inner().peek() == 5 && outer.secret == 6 && Late.first == 42;
        assert new Stamp(1, 5).sum() == 7 && Coin.PENNY.worth() + Coin.DIME.worth() == -9;
        Thread.yield();
    }
}
