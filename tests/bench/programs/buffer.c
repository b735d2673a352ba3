// Five producers and five consumers round a ring of five slots.
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>

#define SLOTS 5
#define PAIRS 5

int slots[SLOTS], in, out;
sem_t empty, full;
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

void *produce(void *id) {
    while (1) {
        int item = rand();
        sem_wait(&empty);
        pthread_mutex_lock(&mutex);
        slots[in] = item;
        printf("producer %d put %d at %d\n", *(int *) id, item, in);
        in = (in + 1) % SLOTS;
        pthread_mutex_unlock(&mutex);
        sem_post(&full);
    }
}

void *consume(void *id) {
    while (1) {
        sem_wait(&full);
        pthread_mutex_lock(&mutex);
        int item = slots[out];
        printf("consumer %d took %d at %d\n", *(int *) id, item, out);
        out = (out + 1) % SLOTS;
        pthread_mutex_unlock(&mutex);
        sem_post(&empty);
    }
}

int main(void) {
    pthread_t producers[PAIRS], consumers[PAIRS];
    int ids[PAIRS] = {1, 2, 3, 4, 5};
    sem_init(&empty, 0, SLOTS);
    sem_init(&full, 0, 0);
    for (int i = 0; i < PAIRS; i++) pthread_create(&producers[i], NULL, produce, &ids[i]);
    for (int i = 0; i < PAIRS; i++) pthread_create(&consumers[i], NULL, consume, &ids[i]);
    for (int i = 0; i < PAIRS; i++) pthread_join(producers[i], NULL);
    for (int i = 0; i < PAIRS; i++) pthread_join(consumers[i], NULL);
}
