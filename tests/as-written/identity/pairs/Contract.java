// Refused: is only an interface
interface Contract {
    void lock();

    void unlock();
}
