// Ten philosophers, each of whom takes the lower-numbered fork first.
#include <pthread.h>
#include <stdio.h>

#define SEATS 10

pthread_mutex_t forks[SEATS];

void *dine(void *argument) {
    int seat = *(int *) argument, next = (seat + 1) % SEATS;
    int first = seat < next ? seat : next, second = seat < next ? next : seat;
    while (1) {
        pthread_mutex_lock(&forks[first]);
        pthread_mutex_lock(&forks[second]);
        printf("%d eats\n", seat);
        pthread_mutex_unlock(&forks[second]);
        pthread_mutex_unlock(&forks[first]);
    }
}

int main(void) {
    pthread_t threads[SEATS];
    int seats[SEATS];
    for (int i = 0; i < SEATS; i++) pthread_mutex_init(&forks[i], NULL);
    for (int i = 0; i < SEATS; i++) {
        seats[i] = i;
        pthread_create(&threads[i], NULL, dine, &seats[i]);
    }
    for (int i = 0; i < SEATS; i++) pthread_join(threads[i], NULL);
}
