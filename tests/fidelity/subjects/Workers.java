// Running this from source loads the compiler, and each thread has a stack with guard pages.
public class Workers {
    public static void main(String[] arguments) {
        for (int i = 0; i < 16; i++) {
            new Thread(() -> System.out.println(new byte[8 << 20].length)).start();
        }
    }
}
