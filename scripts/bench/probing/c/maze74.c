/* Twin of maze74.ale: floods drawn mazes breadth first. */
#include <stdio.h>

enum { SIDE = 200, CENTRE = (SIDE + 1) * SIDE / 2, OPEN = 0, WALL, SEEN };
int mazes = 50;
static int seed = 71, cell[SIDE * SIDE], tail;
static struct { int place, steps; } queue[SIDE * SIDE];

/* A number from 0 .. n-1; n is at most 65536. */
static int draw(int n)
{
    seed = (seed * 75 + 74) % 65537;
    return seed % n;
}

static int mix(int x, int check) { return (check * 31 + x) & 0xffffff; }
static int border(int i) { return i == 0 || i == SIDE - 1; }

static void visit(int p, int n)
{
    if (cell[p] == OPEN) cell[p] = SEEN, queue[tail].place = p, queue[tail++].steps = n;
}

int main(void)
{
    int reached = 0, check = 0;
    for (int m = 0; m < mazes; m++) {
        for (int y = 0; y < SIDE; y++)
            for (int x = 0; x < SIDE; x++) cell[y * SIDE + x] = draw(10) < 3 || border(x) || border(y) ? WALL : OPEN;
        tail = 0, cell[CENTRE] = OPEN, visit(CENTRE, 0);
        for (int head = 0; head < tail; head++) {
            int p = queue[head].place, n = queue[head].steps;
            reached++, check = mix(n++, check);
            visit(p - 1, n), visit(p + 1, n), visit(p - SIDE, n), visit(p + SIDE, n);
        }
    }
    printf("%+11d%+11d\n", reached, check);
    return 0;
}
