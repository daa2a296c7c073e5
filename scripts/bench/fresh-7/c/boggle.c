/* Finds the words of a dictionary on Boggle boards, by a depth-first search along a trie. */
#include <stdio.h>
#include <stdlib.h>
enum { WORDS = 40000, BOARDS = 450, SIDE = 5, WIDTH = SIDE + 2, CELLS = WIDTH * WIDTH };
static const int steps[] = {-WIDTH - 1, -WIDTH, 1 - WIDTH, -1, 1, WIDTH - 1, WIDTH, WIDTH + 1};
typedef struct Trie { char letter; int stamp; struct Trie *child, *sibling; } Trie;
static Trie root;
static char board[CELLS];
static int game, found, score;
static unsigned seed = 2026;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 8) % n;
}

static char draw_letter(void) {
    int c = draw(26), d = draw(26);
    return 'a' + (d < c ? d : c);
}

static Trie *follow(Trie *t, char c) {
    for (t = t->child; t && t->letter != c; t = t->sibling) {}
    return t;
}

static void add_word(void) {
    Trie *t = &root;
    for (int n = draw(6) + 3; n > 0; n--) {
        char c = draw_letter();
        Trie *u = follow(t, c);
        if (!u) {
            u = malloc(sizeof *u);
            *u = (Trie){c, 0, NULL, t->child};
            t->child = u;
        }
        t = u;
    }
    t->stamp = 1;
}

static void explore(int p, Trie *t, int length) {
    char c = board[p];
    if (!c || !(t = follow(t, c))) return;
    if (t->stamp > 0 && t->stamp <= game) {
        t->stamp = game + 1;
        found++;
        score += length * length;
    }
    board[p] = 0;
    for (int s = 0; s < 8; s++) explore(p + steps[s], t, length + 1);
    board[p] = c;
}

int main(void) {
    for (int n = 0; n < WORDS; n++) add_word();
    for (game = 1; game <= BOARDS; game++) {
        for (int n = 0; n < CELLS; n++) {
            int y = n / WIDTH, x = n % WIDTH;
            board[n] = x > 0 && x <= SIDE && y > 0 && y <= SIDE ? draw_letter() : 0;
        }
        for (int p = 0; p < CELLS; p++) explore(p, &root, 1);
    }
    printf("%d words found, score %d\n", found, score);
}
