/* Plays games of Connect Four against itself from random openings, by negamax with alpha-beta pruning. */
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

enum { GAMES = 48, HORIZON = 7, STRIDE = 9, WIN = 1000, INF = 9999 };
static const struct { int column, weight; } order[] = {{4, 4}, {3, 3}, {5, 3}, {2, 2}, {6, 2}, {1, 1}, {7, 1}};
static int board[81], height[8], nodes, won[3];
static unsigned sum;
static unsigned seed = 2024;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (int)(seed >> 12) % n;
}

static int drop(int col, int who) {
    int p = col * STRIDE + ++height[col];
    board[p] = who;
    return p;
}

static bool four_along(int p, int step) {
    int n = 1;
    for (int q = p + step; board[q] == board[p]; q += step) n++;
    for (int q = p - step; board[q] == board[p]; q -= step) n++;
    return n >= 4;
}

static bool wins(int p) {
    return four_along(p, 1) || four_along(p, 8) || four_along(p, 9) || four_along(p, 10);
}

static int search(int who, int depth, int alpha, int beta, int *move) {
    int best = 0, reply;
    nodes++;
    *move = 0;
    if (depth == 0) return 0;
    for (int o = 0; o < 7 && alpha < beta; o++) {
        int col = order[o].column, w = order[o].weight;
        if (height[col] == 6) continue;
        int p = drop(col, who);
        int v = wins(p) ? WIN + depth : w - search(3 - who, depth - 1, w - beta, w - alpha, &reply);
        board[p] = 0;
        height[col]--;
        if (*move == 0 || v > best) {
            best = v;
            *move = col;
        }
        if (v > alpha) alpha = v;
    }
    return best;
}

static void play(void) {
    memset(board, 0, sizeof board);
    memset(height, 0, sizeof height);
    for (int turn = 0, who = 1;; turn++, who = 3 - who) {
        int col;
        if (turn < 4) col = draw(7) + 1;
        else sum = sum * 31 + (unsigned)search(who, HORIZON, -INF, INF, &col);
        if (col == 0) return;
        if (wins(drop(col, who))) {
            won[who]++;
            return;
        }
    }
}

int main(void) {
    for (int n = 0; n < GAMES; n++) play();
    printf("%d to %d, %d nodes, checksum %x\n", won[1], won[2], nodes, sum);
}
