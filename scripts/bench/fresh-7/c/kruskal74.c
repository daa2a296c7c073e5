/* Finds minimum spanning forests of random networks, with a heap of edges and disjoint sets. */
#include <stdio.h>
enum { NETWORKS = 8, TOWNS = 20000, ROADS = 70000 };
static struct { int parent, members; } set[TOWNS];
static struct { int cost, from, to; } road[ROADS];
static int heap[ROADS], size;
static int seed = 1974;

static int draw(int n) {
    seed = (seed * 1366 + 150889) % 714025;
    return seed % n;
}

static void build(void) {
    for (int t = 0; t < TOWNS; t++) set[t].parent = -1, set[t].members = 1;
    for (size = 0; size < ROADS; size++) {
        road[size].from = draw(TOWNS);
        road[size].to = draw(TOWNS);
        road[size].cost = draw(10000);
        heap[size] = size;
    }
}

static int cheaper(int a, int b) { return road[a].cost < road[b].cost; }

static void sift(int p) {
    int r = heap[p];
    for (int c; (c = 2 * p + 1) < size; p = c) {
        if (c + 1 < size && cheaper(heap[c + 1], heap[c])) c++;
        if (!cheaper(heap[c], r)) break;
        heap[p] = heap[c];
    }
    heap[p] = r;
}

static int take(void) {
    int r = heap[0];
    heap[0] = heap[--size];
    if (size > 0) sift(0);
    return r;
}

static int find(int t) { return set[t].parent < 0 ? t : (set[t].parent = find(set[t].parent)); }

static void attach(int a, int b) { set[a].parent = b; set[b].members += set[a].members; }

int main(void) {
    for (int n = 0; n < NETWORKS; n++) {
        build();
        for (int p = size - 1; p >= 0; p--) sift(p);
        int total = 0, parts = TOWNS;
        while (size > 0) {
            int r = take(), a = find(road[r].from), b = find(road[r].to);
            if (a == b) continue;
            if (set[a].members < set[b].members) attach(a, b);
            else attach(b, a);
            total += road[r].cost;
            parts--;
        }
        printf("%+11d%+11d\n", total, parts);
    }
}
