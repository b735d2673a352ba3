// Expect: -n 3 mutual-exclusion=holds starvation-freedom=holds
import java.util.Stack;

class TreeWithStack {
    private final boolean[] flag;
    private final int[] victim;
    private final int leaves;

    TreeWithStack(int n) {
        leaves = (int) Math.round(Math.pow(2, Math.ceil(Math.log(n) / Math.log(2))));
        flag = new boolean[2 * leaves];
        victim = new int[leaves];
    }

    public void lock(int me) {
        for (int node = leaves + me; node > 1; node /= 2) {
            flag[node] = true;
            victim[node / 2] = node;
            while (flag[node ^ 1] && victim[node / 2] == node) {}
        }
    }

    public void unlock(int me) {
        Stack<Integer> path = new Stack<>();
        for (int node = leaves + me; node > 1; node /= 2) path.push(node);
        while (!path.empty()) flag[path.pop()] = false;
    }
}
