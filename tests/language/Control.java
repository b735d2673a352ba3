class Control {
    enum Light { RED, AMBER, GREEN }
    static class Stop extends IllegalStateException {}
    static int cleanups;

    static int kept() { int x = 1; try { return x; } finally { x = 2; cleanups++; } }
    static int replaced() { try { return 1; } finally { return 2; } }
    static void stop() { throw new Stop(); }
    static int weight(Light light) {
        return switch (light) { case RED -> 1; case AMBER, GREEN -> { int w = light.ordinal(); yield w * 10; } };
    }

    public static void main(String[] args) {
        int sum = 0;
        outer: for (int a = 0; a < 4; a++) {
            for (int b = 0; ; b++) {
                try { if (b == 2) continue outer; if (a == 2) break outer; sum++; } finally { cleanups++; }
            }
        }
        assert sum == 4 && cleanups == 7 && kept() == 1 && cleanups == 8 && replaced() == 2;
        switch (sum) { case 3: sum = 0; default: sum++; case 9: sum++; break; case 8: sum = 0; }
        do sum++; while (sum < 0);
        for (Light light : Light.values()) sum += weight(light);
        assert sum == 38;
        int caught = 0;
        try { stop(); } catch (ArithmeticException e) { caught = -9; } catch (RuntimeException e) { caught++; }
        try { caught += 1 / (sum - 38); } catch (ArithmeticException e) { caught++; }
        try { caught += (new int[1])[1]; } catch (IndexOutOfBoundsException e) { caught++; }
        Integer nothing = null;
        try { int unboxed = nothing; } catch (NullPointerException e) { caught++; }
        try { Thread.sleep(1); } catch (InterruptedException e) { Thread.currentThread().interrupt(); }
        assert caught == 4;
    }
}
