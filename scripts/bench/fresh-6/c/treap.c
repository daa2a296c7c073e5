/* Keeps a sliding window of readings in a treap with subtree sizes, and asks for its quantiles. */
#include <stdio.h>
#include <stdlib.h>
enum { READINGS = 180000, WINDOW = 5000 };
typedef struct Node { int key, priority, size; struct Node *left, *right; } Node;
static int history[READINGS];
static unsigned seed = 2026;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 8) % n;
}

static int size(Node *t) { return t ? t->size : 0; }
static Node *update(Node *t) { t->size = size(t->left) + size(t->right) + 1; return t; }

static void split(Node *t, int k, Node **a, Node **b) {
    if (!t) *a = *b = NULL;
    else if (t->key < k) { split(t->right, k, &t->right, b); *a = update(t); }
    else { split(t->left, k, a, &t->left); *b = update(t); }
}

static Node *merge(Node *a, Node *b) {
    if (!a) return b;
    if (!b) return a;
    if (a->priority > b->priority) { a->right = merge(a->right, b); return update(a); }
    b->left = merge(a, b->left);
    return update(b);
}

static Node *insert(Node *t, int k) {
    Node *a, *b, *n = malloc(sizeof *n);
    *n = (Node){k, draw(1000000), 1, NULL, NULL};
    split(t, k, &a, &b);
    return merge(merge(a, n), b);
}

static Node *erase(Node *t, int k) {
    if (k == t->key) {
        Node *rest = merge(t->left, t->right);
        free(t);
        return rest;
    }
    if (k < t->key) t->left = erase(t->left, k);
    else t->right = erase(t->right, k);
    return update(t);
}

static int nth(Node *t, int rank) {
    for (;;) {
        int n = size(t->left);
        if (rank == n) return t->key;
        if (rank < n) t = t->left;
        else rank -= n + 1, t = t->right;
    }
}

int main(void) {
    Node *tree = NULL;
    unsigned medians = 0, tails = 0;
    for (int i = 0; i < READINGS; i++) {
        history[i] = draw(100000);
        tree = insert(tree, history[i]);
        if (i >= WINDOW) tree = erase(tree, history[i - WINDOW]);
        medians = medians * 31 + nth(tree, tree->size / 2);
        tails = tails * 31 + nth(tree, tree->size * 99 / 100);
    }
    printf("%d kept, medians %x, tails %x\n", tree->size, medians, tails);
}
