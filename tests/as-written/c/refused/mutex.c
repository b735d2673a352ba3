// Refused: `pthread_mutex_lock`
pthread_mutex_t mutex;
void lock(int id) { pthread_mutex_lock(&mutex); }
void unlock(int id) {}
