#pragma once
typedef struct filter {
    int size;
    volatile int *level, *victim;
} filter_t;

filter_t *filter_create(int n);
