// Refused: Phaser
import java.util.concurrent.Phaser;

class UnmodelledCall {
    public static void main(String[] args) {
        Phaser phaser = new Phaser(2);
        for (int k = 0; k < 2; k++) new Thread(() -> phaser.arriveAndAwaitAdvance()).start();
    }
}
