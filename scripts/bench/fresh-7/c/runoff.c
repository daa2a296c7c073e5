/* Simulates elections by instant runoff: voters rank candidates by their distance in a plane of opinion. */
#include <stdbool.h>
#include <stdio.h>
enum { ELECTIONS = 110, VOTERS = 5000, RUNNERS = 12 };
typedef struct { int x, y, votes; bool standing; } Candidate;
typedef struct { int who, distance; } Choice;
static Candidate candidate[RUNNERS];
static Choice ballots[VOTERS][RUNNERS];
static int rounds;
static unsigned seed = 2026;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 8) % n;
}

static void vote(Choice *ballot) {
    int x = draw(1000), y = draw(1000);
    for (int c = 0; c < RUNNERS; c++) {
        int dx = x - candidate[c].x, dy = y - candidate[c].y, d = dx * dx + dy * dy, p = c;
        for (; p > 0 && ballot[p - 1].distance > d; p--) ballot[p] = ballot[p - 1];
        ballot[p] = (Choice){c, d};
    }
}

static Candidate *elect(void) {
    for (;;) {
        rounds++;
        for (int c = 0; c < RUNNERS; c++) candidate[c].votes = 0;
        for (int v = 0; v < VOTERS; v++) {
            Choice *p = ballots[v];
            while (!candidate[p->who].standing) p++;
            candidate[p->who].votes++;
        }
        Candidate *top = NULL, *bottom = NULL;
        for (Candidate *c = candidate; c < candidate + RUNNERS; c++) {
            if (!c->standing) continue;
            if (!top || c->votes > top->votes) top = c;
            if (!bottom || c->votes < bottom->votes) bottom = c;
        }
        if (top->votes * 2 > VOTERS) return top;
        bottom->standing = false;
    }
}

int main(void) {
    unsigned sum = 0;
    for (int i = 0; i < ELECTIONS; i++) {
        for (int c = 0; c < RUNNERS; c++) {
            int x = draw(1000), y = draw(1000);
            candidate[c] = (Candidate){x, y, 0, true};
        }
        for (int v = 0; v < VOTERS; v++) vote(ballots[v]);
        Candidate *w = elect();
        sum = (sum * 31 + w->x) * 31 + w->votes;
    }
    printf("%d rounds, checksum %x\n", rounds, sum);
}
