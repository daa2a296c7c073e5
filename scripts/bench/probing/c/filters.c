/* Twin of filters.ale: a blur, a median filter and Life through one sweep. */
#include <stdio.h>

enum { SIDE = 128, BLUR = 0, MEDIAN, LIFE };
int sweeps = 60;
static unsigned seed = 53;
static int front[SIDE * SIDE], back[SIDE * SIDE];

/* A number from 0 .. n-1; n is at most 65536. */
static int random_below(int n)
{
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 16) * n >> 16;
}

static int mix(int x, int check) { return (check * 31u + x) & 0x3fffffff; }
static int min(int a, int b) { return a < b ? a : b; }
static int max(int a, int b) { return a > b ? a : b; }
static int edge(int mode, int i) { return mode == LIFE ? i & (SIDE - 1) : min(max(i, 0), SIDE - 1); }
static int pixel(const int *grid, int mode, int x, int y) { return grid[edge(mode, y) * SIDE + edge(mode, x)]; }

static int combine(int mode, int a, int b, int c)
{
    return mode == MEDIAN ? max(min(a, b), min(max(a, b), c)) : a + b + c;
}

static inline int row(const int *grid, int mode, int x, int y)
{
    return combine(mode, pixel(grid, mode, x - 1, y), pixel(grid, mode, x, y), pixel(grid, mode, x + 1, y));
}

static int cell(const int *grid, int mode, int x, int y)
{
    int v = combine(mode, row(grid, mode, x, y - 1), row(grid, mode, x, y), row(grid, mode, x, y + 1));
    if (mode == BLUR) return (v + 4) / 9;
    if (mode == MEDIAN) return v;
    return v == 4 ? pixel(grid, mode, x, y) : v == 3;
}

static void sweep(const int *from, int *to, int mode)
{
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++) *to++ = cell(from, mode, x, y);
}

static void phase(int mode, int levels)
{
    int check = 0;
    for (int i = 0; i < SIDE * SIDE; i++) front[i] = random_below(levels);
    for (int n = 0; n < sweeps; n++) sweep(front, back, mode), sweep(back, front, mode);
    for (int i = 0; i < SIDE * SIDE; i++) check = mix(front[i], check);
    printf("phase %d checksum %d\n", mode, check);
}

int main(void)
{
    phase(BLUR, 65536), phase(MEDIAN, 256), phase(LIFE, 2);
    return 0;
}
