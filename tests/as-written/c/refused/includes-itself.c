// Refused: levels deep
#include "includes-itself.c"
