/* Twin of tapesort.ale: a natural merge sort of a binary file, and look-ups by position. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

int items = 25000, queries = 2500;
static unsigned seed = 37;
static FILE *tape, *left, *right;

/* A number from 0 .. n-1; n is at most 65536. */
static int random_below(int n)
{
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 16) * n >> 16;
}

static int mix(int x, int check) { return (check * 31u + x) & 0x3fffffff; }

static void reopen(FILE **f, const char *mode, const char *name)
{
    if (*f) fclose(*f);
    if (!(*f = fopen(name, mode))) exit(1);
}

static void open_all(const char *mode, const char *other)
{
    reopen(&tape, mode, "tapesort-m.tmp");
    reopen(&left, other, "tapesort-l.tmp"), reopen(&right, other, "tapesort-r.tmp");
}

static int get(FILE *f) { int x; return fread(&x, sizeof x, 1, f) ? x : INT_MAX; }
static void put(FILE *f, int x) { fwrite(&x, sizeof x, 1, f); }

static int distribute(void)
{
    int runs = 1;
    open_all("rb", "wb");
    for (int x, last = 0; (x = get(tape)) != INT_MAX; last = x) runs += x < last, put(runs & 1 ? left : right, x);
    return runs;
}

static int first(int x, int y, int last)
{
    if (y == INT_MAX || x == INT_MAX) return y == INT_MAX;
    return x >= last ? y < last || x <= y : y < last && x <= y;
}

static void merge(void)
{
    open_all("wb", "rb");
    for (int x = get(left), y = get(right), last = 0; x != INT_MAX || y != INT_MAX; put(tape, last)) {
        if (first(x, y, last)) last = x, x = get(left);
        else last = y, y = get(right);
    }
}

int main(void)
{
    struct { int key; long place; } *index = malloc((items / 64 + 1) * sizeof *index);
    int passes = 0, check = 0, count = 0, x;
    reopen(&tape, "wb", "tapesort-m.tmp");
    for (int n = 0; n < items; n++) put(tape, random_below(65536));
    while (distribute() > 1) merge(), passes++;
    reopen(&tape, "rb", "tapesort-m.tmp");
    for (int n = 0;; n++) {
        long pos = ftell(tape);
        if ((x = get(tape)) == INT_MAX) break;
        if (n % 64 == 0) index[count].key = x, index[count++].place = pos;
    }
    for (int n = 0; n < queries; n++) {
        int wanted = random_below(65000), p = count - 1;
        while (p > 0 && index[p].key > wanted) p--;
        fseek(tape, index[p].place, SEEK_SET);
        do x = get(tape); while (x < wanted);
        check = mix(x, check);
    }
    fclose(tape), fclose(left), fclose(right);
    remove("tapesort-m.tmp"), remove("tapesort-l.tmp"), remove("tapesort-r.tmp");
    printf("passes %d checksum %d\n", passes, check);
    return 0;
}
