/* Finds the shortest routes from several depots in a random road network, by Dijkstra with a binary heap. */
#include <limits.h>
#include <stdio.h>

enum { TOWNS = 30000, DEPOTS = 16, ROADS = 6 * TOWNS };
static struct { int roads, distance; } town[TOWNS];
static struct { int goal, length, link; } road[ROADS + 1];
static struct item { int key, where; } heap[ROADS + 1];
static int roads, size, farthest, settled;
static unsigned sum;
static unsigned seed = 2024;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (int)(seed >> 12) % n;
}

static void connect(int a, int b, int d) {
    roads++;
    road[roads].goal = b;
    road[roads].length = d;
    road[roads].link = town[a].roads;
    town[a].roads = roads;
}

static void push(int d, int t) {
    int i = size++;
    for (; i > 0 && heap[(i - 1) / 2].key > d; i = (i - 1) / 2) heap[i] = heap[(i - 1) / 2];
    heap[i] = (struct item){d, t};
}

static struct item pop(void) {
    struct item top = heap[0], last = heap[--size];
    int i = 0;
    for (int c; (c = 2 * i + 1) < size; i = c) {
        if (c + 1 < size && heap[c + 1].key < heap[c].key) c++;
        if (heap[c].key >= last.key) break;
        heap[i] = heap[c];
    }
    heap[i] = last;
    return top;
}

static void explore(int start) {
    for (int t = 0; t < TOWNS; t++) town[t].distance = INT_MAX;
    town[start].distance = 0;
    push(0, start);
    while (size > 0) {
        struct item it = pop();
        if (it.key > town[it.where].distance) continue;
        settled++;
        if (it.key > farthest) farthest = it.key;
        sum = sum * 31 + it.key;
        for (int r = town[it.where].roads; r; r = road[r].link) {
            int b = road[r].goal, e = it.key + road[r].length;
            if (e < town[b].distance) {
                town[b].distance = e;
                push(e, b);
            }
        }
    }
}

int main(void) {
    for (int a = 0; a < TOWNS; a++)
        for (int k = 0; k < 3; k++) {
            int b = (draw(400) + a + 1) % TOWNS;
            int d = draw(100) + 1;
            connect(a, b, d);
            connect(b, a, d);
        }
    for (int n = 0; n < DEPOTS; n++) explore(draw(TOWNS));
    printf("%d settled, farthest %d, checksum %x\n", settled, farthest, sum);
}
