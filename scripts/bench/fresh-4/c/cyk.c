/* Parses sentences with the CYK algorithm and an ambiguous grammar of English, and counts their trees. */
#include <stdio.h>
#include <stdlib.h>

enum { SENTENCES = 3600 };
enum { S, NP, VP, PP, DET, NOUN, VERB, PREP, ADJ, SYMBOLS };
static const struct { int head, left, right; } grammar[] = {
    {S, NP, VP}, {S, S, PP}, {NP, DET, NOUN}, {NP, NP, PP},
    {VP, VERB, NP}, {VP, VP, PP}, {PP, PREP, NP}, {NOUN, ADJ, NOUN}, {NOUN, NOUN, NOUN}};
static int words[256], n;
static unsigned seed = 2024;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (int)(seed >> 12) % n;
}

static void say(int kind) { words[n++] = kind; }

static void noun_phrase(void) {
    say(DET);
    for (int r; (r = draw(4)) < 2;) say(r == 0 ? ADJ : NOUN);
    say(NOUN);
}

static void make_sentence(void) {
    n = 0;
    noun_phrase();
    say(VERB);
    noun_phrase();
    int goal = draw(30) + 10;
    while (n < goal) {
        say(PREP);
        noun_phrase();
    }
    if (draw(4) == 0) words[draw(n)] = VERB;
}

static void combine(unsigned *whole, const unsigned *first, const unsigned *second) {
    for (size_t r = 0; r < sizeof grammar / sizeof *grammar; r++)
        if (first[grammar[r].left])
            whole[grammar[r].head] += first[grammar[r].left] * second[grammar[r].right];
}

static unsigned parse(void) {
    unsigned (*chart)[n][SYMBOLS] = calloc(n, sizeof *chart);
    if (!chart) exit(1);
    for (int i = 0; i < n; i++) chart[i][i][words[i]] = 1;
    for (int span = 1; span < n; span++)
        for (int i = 0, j = span; j < n; i++, j++)
            for (int mid = i; mid < j; mid++) combine(chart[i][j], chart[i][mid], chart[mid + 1][j]);
    unsigned trees = chart[0][n - 1][S];
    free(chart);
    return trees;
}

int main(void) {
    int accepted = 0;
    unsigned sum = 0;
    for (int i = 0; i < SENTENCES; i++) {
        make_sentence();
        unsigned trees = parse();
        if (trees) accepted++;
        sum = sum * 31 + trees;
    }
    printf("%d of %d accepted, checksum %x\n", accepted, SENTENCES, sum);
}
