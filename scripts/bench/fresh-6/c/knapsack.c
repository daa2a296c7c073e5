/* Packs knapsacks by branch and bound, with the fractional relaxation as the bound. */
#include <stdio.h>
#include <stdlib.h>
enum { PROBLEMS = 6000, GOODS = 40 };
typedef struct { int density, weight, worth, number; } Item;
static Item item[GOODS];
static int best, nodes;
static unsigned seed = 2026;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 8) % n;
}

static int by_density(const void *p, const void *q) {
    const Item *a = p, *b = q;
    return a->density != b->density ? b->density - a->density : a->number - b->number;
}

static int make_problem(void) {
    int room = 0;
    for (int i = 0; i < GOODS; i++) {
        int w = draw(900) + 100, v = draw(30) + w + 90;
        item[i] = (Item){v * 100000 / w, w, v, i};
        room += w;
    }
    qsort(item, GOODS, sizeof *item, by_density);
    return room / 2;
}

static int bound(int i, int room, int gain) {
    for (; i < GOODS; i++) {
        if (item[i].weight > room) return gain + room * item[i].worth / item[i].weight;
        room -= item[i].weight;
        gain += item[i].worth;
    }
    return gain;
}

static void search(int i, int room, int gain) {
    nodes++;
    if (gain > best) best = gain;
    if (i == GOODS || bound(i, room, gain) <= best) return;
    if (item[i].weight <= room) search(i + 1, room - item[i].weight, gain + item[i].worth);
    search(i + 1, room, gain);
}

int main(void) {
    int total = 0;
    for (int n = 0; n < PROBLEMS; n++) {
        int room = make_problem();
        best = 0;
        search(0, room, 0);
        total += best;
    }
    printf("total worth %d, %d nodes\n", total, nodes);
}
