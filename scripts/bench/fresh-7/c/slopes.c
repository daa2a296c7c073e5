/* Parses generated formulas, differentiates them twice with simplification, and evaluates the trees. */
#include <stdio.h>
#include <stdlib.h>
enum { FORMULAS = 38000, POOL = 65536 };
typedef struct Node { char op; int number; struct Node *left, *right; } Node;
static Node pool[POOL], *zero, *one;
static int used;
static char text[1024], *at;
static unsigned seed = 2026;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 8) % n;
}

static void invent(int depth) {
    int r = draw(8);
    if (depth == 0 || r == 0) {
        r = draw(16);
        *at++ = r > 9 ? 'x' : '0' + r;
        return;
    }
    if (r >= 4) *at++ = '(';
    invent(depth - 1);
    *at++ = r < 4 ? '*' : r < 6 ? '+' : '-';
    invent(depth - 1);
    if (r >= 4) *at++ = ')';
}

static Node *make(char op, int number, Node *a, Node *b) {
    if (used == POOL) exit(1);
    pool[used] = (Node){op, number, a, b};
    return &pool[used++];
}

static Node *sum(void);

static Node *factor(void) {
    char c = *at++;
    if (c == 'x') return make('x', 0, NULL, NULL);
    if (c != '(') return make('n', c - '0', NULL, NULL);
    Node *t = sum();
    if (*at++ != ')') exit(1);
    return t;
}

static Node *product(void) {
    Node *t = factor();
    while (*at == '*') { at++; t = make('*', 0, t, factor()); }
    return t;
}

static Node *sum(void) {
    Node *t = product();
    while (*at == '+' || *at == '-') { char op = *at++; t = make(op, 0, t, product()); }
    return t;
}

static Node *combine(char op, Node *a, Node *b) {
    if (op == '*') {
        if (a == zero || b == zero) return zero;
        if (a == one) return b;
        if (b == one) return a;
    } else if (b == zero) return a;
    else if (op == '+' && a == zero) return b;
    return make(op, 0, a, b);
}

static Node *derive(Node *t) {
    if (t->op == 'n') return zero;
    if (t->op == 'x') return one;
    Node *a = derive(t->left), *b = derive(t->right);
    if (t->op != '*') return combine(t->op, a, b);
    a = combine('*', a, t->right);
    return combine('+', a, combine('*', t->left, b));
}

static unsigned value(Node *t, unsigned x) {
    if (t->op == 'n') return t->number;
    if (t->op == 'x') return x;
    unsigned a = value(t->left, x), b = value(t->right, x);
    return t->op == '+' ? a + b : t->op == '-' ? a - b : a * b;
}

int main(void) {
    unsigned check = 0;
    int nodes = 0;
    for (int i = 0; i < FORMULAS; i++) {
        used = 0;
        zero = make('n', 0, NULL, NULL);
        one = make('n', 1, NULL, NULL);
        at = text;
        invent(6);
        *at = '.';
        at = text;
        check = check * 31 + value(derive(derive(sum())), i);
        nodes += used;
    }
    printf("%d nodes, checksum %x\n", nodes, check);
}
