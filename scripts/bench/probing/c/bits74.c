/* Twin of bits74.ale: knight's tours on a bit board, a CRC and a rotating hash. */
#include <stdio.h>
#include <stdlib.h>

enum { WIDTH = 5, SQUARES = 25 };
int bytes = 2500000;
static int seed = 43, tours;
static unsigned reach[SQUARES];

/* A number from 0 .. n-1; n is at most 65536. */
static int draw(int n)
{
    seed = (seed * 75 + 74) % 65537;
    return seed % n;
}

static void tour(int at, unsigned free)
{
    free &= ~(1u << at);
    if (!free) { tours++; return; }
    for (unsigned moves = reach[at] & free; moves;) {
        int to = 31 - __builtin_clz(moves);
        moves &= ~(1u << to);
        tour(to, free);
    }
}

int main(void)
{
    unsigned crc = ~0u, hash = 0;
    for (int a = 0; a < SQUARES; a++)
        for (int b = 0; b < SQUARES; b++)
            if (abs(a % WIDTH - b % WIDTH) * abs(a / WIDTH - b / WIDTH) == 2) reach[a] |= 1u << b;
    tour(0, (1u << SQUARES) - 1);
    for (int n = 0; n < bytes; n++) {
        crc ^= draw(256);
        for (int i = 0; i < 8; i++) crc = crc & 1 ? crc >> 1 ^ 0xedb88320 : crc >> 1;
        hash = (hash << 5 | hash >> 27) ^ crc;
    }
    printf("%+11d%+11d%+11d\n", tours, crc & 0x3fffffff, hash & 0x3fffffff);
    return 0;
}
