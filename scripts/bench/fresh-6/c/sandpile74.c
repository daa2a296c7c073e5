/* Drops grains on a sandpile and measures the avalanches; grains that reach the rim are lost. */
#include <stdbool.h>
#include <stdio.h>
enum { INNER = 64, SIDE = INNER + 2, CELLS = SIDE * SIDE, GRAINS = 50000 };
static struct { int height; bool rim; } pile[CELLS];
static int unstable[CELLS], top, lost;
static int seed = 1974;

static int draw(int n) {
    seed = (seed * 1366 + 150889) % 714025;
    return seed % n;
}

static bool on_rim(int i) { return i == 0 || i > INNER; }

static void add_grain(int n) {
    if (pile[n].rim) lost++;
    else if (++pile[n].height == 4) unstable[top++] = n;
}

static void topple(int n) {
    pile[n].height -= 4;
    if (pile[n].height >= 4) unstable[top++] = n;
    add_grain(n - SIDE);
    add_grain(n + SIDE);
    add_grain(n - 1);
    add_grain(n + 1);
}

int main(void) {
    int topplings = 0, largest = 0;
    for (int n = 0; n < CELLS; n++) pile[n].rim = on_rim(n % SIDE) || on_rim(n / SIDE);
    for (int i = 0; i < GRAINS; i++) {
        int y = draw(INNER) + 1, x = draw(INNER) + 1, size = 0;
        add_grain(y * SIDE + x);
        for (; top > 0; size++) topple(unstable[--top]);
        topplings += size;
        if (size > largest) largest = size;
    }
    printf("%+11d%+11d%+11d\n", topplings, largest, lost);
}
