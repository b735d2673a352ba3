// Expect: mutual-exclusion=violated
// A number wraps from 255 to 0, which means "not waiting".
volatile uint8_t number[2], choosing[2];

void lock(int me) {
    choosing[me] = 1;
    number[me] = number[!me] + 1;
    choosing[me] = 0;
    while (choosing[!me]);
    while (number[!me] && (number[!me] < number[me] || (number[!me] == number[me] && me)));
}

void unlock(int me) { number[me] = 0; }
