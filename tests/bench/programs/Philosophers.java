/** Ten philosophers, each of whom takes the lower-numbered fork first. */
public class Philosophers {
    static final int SEATS = 10;

    static class Philosopher extends Thread {
        final Object first, second;

        Philosopher(Object first, Object second) {
            this.first = first;
            this.second = second;
        }

        public void run() {
            while (true) {
                System.out.println(getName() + " thinks");
                synchronized (first) {
                    synchronized (second) {
                        System.out.println(getName() + " eats");
                    }
                }
            }
        }
    }

    public static void main(String[] args) {
        Object[] forks = new Object[SEATS];
        for (int i = 0; i < SEATS; i++) forks[i] = new Object();
        for (int i = 0; i < SEATS; i++) {
            int next = (i + 1) % SEATS;
            new Philosopher(forks[Math.min(i, next)], forks[Math.max(i, next)]).start();
        }
    }
}
