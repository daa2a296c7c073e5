/* Updates a master file of stock levels from a file of movements, day after day, as was done with tapes. */
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { PARTS = 20000, ROUNDS = 6 };
struct record { int part, amount; };
static int refused, opened, closed;
static unsigned seed = 2024;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (int)(seed >> 12) % n;
}

static FILE *open_tape(const char *name, const char *mode) {
    FILE *f = fopen(name, mode);
    if (!f) exit(1);
    return f;
}

static void put(FILE *f, int part, int amount) { fprintf(f, "%+11d%+11d\n", part, amount); }

static struct record get(FILE *f) {
    struct record r;
    return fscanf(f, "%d%d", &r.part, &r.amount) == 2 ? r : (struct record){INT_MAX, 0};
}

static void make_moves(void) {
    FILE *f = open_tape("moves.tmp", "w");
    for (int part = draw(3); part < PARTS; part += draw(3)) put(f, part, draw(100) - 45);
    fclose(f);
}

static void update(const char *from, const char *to) {
    make_moves();
    FILE *moves = open_tape("moves.tmp", "r"), *old = open_tape(from, "r"), *new = open_tape(to, "w");
    struct record held = get(old), move = get(moves);
    for (;;) {
        int part = held.part < move.part ? held.part : move.part, level = 0;
        if (part == INT_MAX) break;
        bool known = held.part == part;
        if (known) {
            level = held.amount;
            held = get(old);
        }
        for (; move.part == part; move = get(moves)) {
            if (level + move.amount < 0) refused++;
            else level += move.amount;
        }
        if (level == 0) closed += known;
        else {
            put(new, part, level);
            opened += !known;
        }
    }
    fclose(moves);
    fclose(old);
    fclose(new);
}

int main(void) {
    fclose(open_tape("a.tmp", "w"));
    for (int n = 0; n < ROUNDS; n++) {
        update("a.tmp", "b.tmp");
        update("b.tmp", "a.tmp");
    }
    FILE *f = open_tape("a.tmp", "r");
    unsigned sum = 0;
    for (struct record r; (r = get(f)).part != INT_MAX;) sum = sum * 31 + r.part + r.amount;
    fclose(f);
    put(stdout, opened, closed);
    put(stdout, refused, sum & 0x3fffffff);
    remove("a.tmp");
    remove("b.tmp");
    remove("moves.tmp");
}
