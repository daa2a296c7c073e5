/* Parses chemical formulas with nested groups, such as Ca3(PO4)2, into counts of atoms and a molar mass. */
#include <stdio.h>
#include <stdlib.h>

enum { FORMULAS = 350000, ELEMENTS = 12 };
static const struct element { char capital, small; int mass; } element[] = {
    {'H', 0, 1}, {'C', 0, 12}, {'N', 0, 14}, {'O', 0, 16}, {'N', 'a', 23}, {'M', 'g', 24},
    {'P', 0, 31}, {'S', 0, 32}, {'C', 'l', 35}, {'K', 0, 39}, {'C', 'a', 40}, {'F', 'e', 56}};
static struct atom { const struct element *kind; int count; } atom[256];
static int used;
static const char *at;
static unsigned seed = 2024;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (int)(seed >> 12) % n;
}

static char *make_formula(char *out, int depth) {
    for (int n = draw(4); n >= 0; n--) {
        if (draw(4) == 0 && depth > 0) {
            *out++ = '(';
            out = make_formula(out, depth - 1);
            *out++ = ')';
        } else {
            const struct element *e = &element[draw(ELEMENTS)];
            *out++ = e->capital;
            if (e->small) *out++ = e->small;
        }
        int count = draw(14);
        if (count >= 10) *out++ = '0' + count / 10;
        if (count >= 2) *out++ = '0' + count % 10;
    }
    return out;
}

static _Noreturn void error(void) {
    puts("bad formula");
    exit(1);
}

static int multiplier(void) {
    if (*at < '0' || *at > '9') return 1;
    int n = 0;
    while (*at >= '0' && *at <= '9') n = n * 10 + (*at++ - '0');
    return n;
}

static const struct element *name(void) {
    char a = *at++, b = *at >= 'a' && *at <= 'z' ? *at++ : 0;
    for (int e = 0; e < ELEMENTS; e++)
        if (element[e].capital == a && element[e].small == b) return &element[e];
    error();
}

static void formula(void) {
    for (;;) {
        if (*at >= 'A' && *at <= 'Z') {
            const struct element *e = name();
            atom[used++] = (struct atom){e, multiplier()};
        } else if (*at == '(') {
            int first = used;
            at++;
            formula();
            if (*at++ != ')') error();
            int n = multiplier();
            for (int i = first; i < used; i++) atom[i].count *= n;
        } else return;
    }
}

int main(void) {
    char text[2048];
    unsigned atoms = 0, sum = 0;
    int heaviest = 0;
    for (int n = 0; n < FORMULAS; n++) {
        *make_formula(text, 3) = '\0';
        used = 0;
        at = text;
        formula();
        if (*at) error();
        int total = 0;
        for (int i = 0; i < used; i++) {
            total += atom[i].count * atom[i].kind->mass;
            atoms += atom[i].count;
        }
        if (total > heaviest) heaviest = total;
        sum = sum * 31 + total;
    }
    printf("atoms %x, heaviest %d, checksum %x\n", atoms, heaviest, sum);
}
