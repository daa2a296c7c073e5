/* Runs skewed requests through LRU caches of several sizes, each a chained hash table and a linked ring. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { REQUESTS = 1400000, BUCKETS = 16381 };
struct entry { int key; struct entry *chain, *older, *newer; };
static struct entry *bucket[BUCKETS], ring, *pool;
static int room, hits;
static unsigned evicted;
static unsigned seed = 2024;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (int)(seed >> 12) % n;
}

static void detach(struct entry *e) {
    e->newer->older = e->older;
    e->older->newer = e->newer;
}

static void make_newest(struct entry *e) {
    e->older = ring.older;
    e->newer = &ring;
    ring.older->newer = e;
    ring.older = e;
}

static struct entry *evict(void) {
    struct entry *e = ring.newer, **p = &bucket[e->key % BUCKETS];
    detach(e);
    evicted = evicted * 31 + e->key;
    while (*p != e) p = &(*p)->chain;
    *p = e->chain;
    return e;
}

static void request(int key) {
    struct entry **home = &bucket[key % BUCKETS], *e = *home;
    while (e && e->key != key) e = e->chain;
    if (e) {
        hits++;
        detach(e);
    } else {
        e = room ? &pool[--room] : evict();
        e->key = key;
        e->chain = *home;
        *home = e;
    }
    make_newest(e);
}

int main(void) {
    for (int capacity = 500; capacity <= 32000; capacity *= 4) {
        if (!(pool = malloc(capacity * sizeof *pool))) return 1;
        memset(bucket, 0, sizeof bucket);
        ring.older = ring.newer = &ring;
        room = capacity;
        hits = evicted = 0;
        for (int n = 0; n < REQUESTS; n++) request(draw(draw(draw(100000) + 1) + 1));
        printf("capacity %d: %d hits, evictions %x\n", capacity, hits, evicted);
        free(pool);
    }
}
