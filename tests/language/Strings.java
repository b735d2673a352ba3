class Strings {
    static int calls;

    static int counted() { return ++calls; }

    static boolean parses(String text) {
        try { Integer.parseInt(text); return true; } catch (NumberFormatException e) { return false; }
    }

    public static void main(String[] args) {
        int id = 12;
        String name = "Thread-" + id, nothing = null;
        assert name.equals("Thread-12") && name.length() == 9 && !name.isEmpty();
        assert (1 + 2 + "a" + 1 + 2 + 'c' + true + nothing + 5L).equals("3a12ctruenull5");
        assert Integer.parseInt(name.split("-")[1]) == 12 && Long.parseLong(name.substring(7)) == 12;
        assert Integer.valueOf(name.replaceAll("\\D+", "")) == 12 && name.replaceAll("[^0-9]", "").equals("12");
        assert name.replaceFirst(".*-(\\d+)", "$1").equals("12") && name.matches("T\\w+-\\d+") && !name.matches("T");
        assert name.replace("Thread-", "").equals("12") && name.replace('-', '_').equals("Thread_12");
        assert name.charAt(name.length() - 1) - '0' == 2 && Character.getNumericValue(name.charAt(7)) == 1;
        assert Character.isDigit('7') && !Character.isDigit('x') && Character.getNumericValue('-') == -1;
        assert name.indexOf('-') == 6 && name.indexOf("x") == -1 && "a-b-c".lastIndexOf("-") == 3;
        assert "a-b-c".indexOf('-', 2) == 3 && "a-b-c".lastIndexOf('-', 2) == 1 && name.substring(1, 3).equals("hr");
        assert name.startsWith("Thr") && name.endsWith("2") && name.contains("d-") && !name.contains("z");
        assert " a ".trim().concat("b").toUpperCase().equals("AB") && name.equalsIgnoreCase("THREAD-12");
        assert !name.equalsIgnoreCase(nothing) && "a".compareTo("c") == -2 && "ab".compareTo("a") == 1;
        assert "-a--b--".split("-").length == 4 && "-a--b--".split("-", -1).length == 6 && "".split("-").length == 1;
        assert "a b  c".split("\\s+", 2)[1].equals("b  c") && "--".split("-").length == 0;
        assert String.valueOf('x').equals("x") && Integer.toString(-3).equals("-3") && name != nothing;
        assert parses("+7") && parses("-7") && !parses("") && !parses(" 7") && !parses("2147483648") && !parses(null);
        name += 3;
        switch (name) {
            case "Thread-123": break;
            default: assert false;
        }
        try { name.substring(11); assert false; } catch (IndexOutOfBoundsException e) { calls = 0; }

        StringBuilder built = new StringBuilder("x").append(counted()).append(calls++);
        System.out.print(built + String.format("%d", counted()) + (calls > 0 ? counted() : calls++) + 0.5);
        System.err.printf("%b %b%n", calls < 0 && counted() > 0, calls < 0 || counted() > 0);
        assert calls == 5;

        assert Math.round(2.5) == 3 && Math.round(-2.5) == -2 && Math.rint(2.5) == 2 && Math.signum(-4) == -1;
        assert Math.log10(1000) == 3 && (int) Math.ceil(Math.log(5) / Math.log(2)) == 3 && Math.exp(0) == 1;
        assert Math.cbrt(27) == 3 && Math.PI > 3.14 && Math.toIntExact(Math.addExact(2L, 3)) == 5;
        assert Integer.SIZE - Integer.numberOfLeadingZeros(5) == 3 && Long.numberOfLeadingZeros(5) == 61;
        assert Integer.numberOfLeadingZeros(0) == 32 && Integer.numberOfTrailingZeros(0) == 32;
        assert Integer.highestOneBit(5) == 4 && Integer.highestOneBit(-1) == Integer.MIN_VALUE;
        assert Integer.highestOneBit(0) == 0 && Integer.bitCount(-1) == 32 && Integer.signum(-9) == -1;
        assert Integer.toBinaryString(6).equals("110") && Integer.toBinaryString(-1).length() == 32;
    }
}
