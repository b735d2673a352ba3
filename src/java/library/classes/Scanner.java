/** Standard input, which all its readers share. */
class $Input {
    /** The line that is being read, and how many of its words have been. */
    static volatile int line, word;

    static void check(Object source) {
        if (source != System.in) $refuse("reading from anything but `System.in`", "give the values with `--input` or `--set`");
    }

    static boolean hasWord() {
        int at = line;
        for (int skipped = word; $inputLine(at) != null; skipped = 0) {
            if ($inputWord(at, skipped) != null) return true;
            at++;
        }
        return false;
    }

    static String nextWord() {
        $markSleep();
        atomic {
            if (!hasWord()) throw new NoSuchElementException();
            for (; $inputWord(line, word) == null; word = 0) line++;
            return $inputWord(line, word++);
        }
    }

    /** After a word, it is the rest of that word's line. */
    static String nextLine() {
        $markSleep();
        atomic {
            String rest = word == 0 ? $inputLine(line) : "";
            if (word > 0) for (; $inputWord(line, word) != null; word++) rest += " " + $inputWord(line, word);
            word = 0;
            line++;
            return rest;
        }
    }
}

class Scanner {
    Scanner(Object source) { $Input.check(source); }

    String next() { return $Input.nextWord(); }
    int nextInt() { return Integer.parseInt(next()); }
    long nextLong() { return Long.parseLong(next()); }
    double nextDouble() { return Double.parseDouble(next()); }
    boolean hasNext() { return $Input.hasWord(); }
    boolean hasNextInt() { return hasNext(); }
    boolean hasNextLine() { return $inputLine($Input.line) != null; }
    void close() {}

    String nextLine() {
        if (!hasNextLine()) throw new NoSuchElementException();
        return $Input.nextLine();
    }
}

class InputStreamReader {
    InputStreamReader(Object source) { $Input.check(source); }
}

class BufferedReader {
    BufferedReader(Object source) { if (!(source instanceof InputStreamReader)) $Input.check(source); }

    String readLine() { return $Input.nextLine(); }
    void close() {}
}
