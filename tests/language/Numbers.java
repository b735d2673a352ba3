class Numbers {
    public static void main(String[] args) {
        assert -7 / 2 == -3 && -7 % 2 == -1 && Math.floorMod(-7, 2) == 1 && Math.floorDiv(-7, 2) == -4;
        assert -8 >> 1 == -4 && -1 >>> 28 == 15 && 1 << 33 == 2 && 1L << 33 == 8589934592L && (~5 ^ 3) == -7;
        byte small = 127;
        small++;
        char letter = 'a';
        letter += 2;
        assert small == -128 && letter == 'c' && (char) -1 == 65535;
        int whole = 7;
        whole *= 1.5;
        assert whole == 10 && 7 / 2.0 == 3.5 && (int) -2.9 == -2 && (int) 1e30 == Integer.MAX_VALUE;
        assert (whole > 0 ? 1 : 2.0) / 2 == 0.5 && (int) Math.ceil(Math.log(5) / Math.log(2)) == 3;
        assert Math.max(1, 2L) == 2 && Math.abs(-3) == 3 && Integer.compare(1, 2) < 0;
        Integer boxed = 4;
        boxed++;
        assert boxed == 5 && boxed.equals(5) && !boxed.equals(5L);
        int[][] grid = new int[2][3];
        grid[1][2] = 1;
        assert grid[0][2] == 0 && grid[1].clone()[2] == 1 && grid[0].length == 3;
    }
}
