class Order {
    static int trail;
    static int mark(int digit) { trail = trail * 10 + digit; return digit; }
    static int pair(int a, int b) { return a * 10 + b; }

    public static void main(String[] args) {
        int x = 0;
        int[] a = {7, 7, 7};
        a[x] = x++;
        assert a[0] == 0 && a[1] == 7 && x == 1;
        x = 5;
        assert x + (x = 1) == 6;
        x += (x = 10);
        assert x == 11;
        x = x++;
        assert x == 11;
        assert pair(x = 2, x++) == 22 && pair(x, --x) == 32;
        int[] b = a;
        a[(a = new int[] {1})[0]] = 9;
        assert b[1] == 9;
        b[mark(1)] += mark(2) * mark(3);
        assert trail == 123 && b[1] == 15;
        trail = 0;
        boolean either = mark(1) == 1 || mark(2) == 2, both = mark(3) == 0 & mark(4) == 4;
        assert either && !both && trail == 134;
    }
}
