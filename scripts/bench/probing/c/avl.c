/* Twin of avl.ale: two balanced trees of counted keys. */
#include <stdio.h>
#include <stdlib.h>

typedef struct node { int key, count, height; struct node *left, *right; } node;
int rounds = 6, inserts = 30000;
static unsigned seed = 61;

/* A number from 0 .. n-1; n is at most 65536. */
static int random_below(int n)
{
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 16) * n >> 16;
}

static int mix(int x, int check) { return (check * 31u + x) & 0x3fffffff; }
static int depth(const node *p) { return p ? p->height : 0; }
static int tilt(const node *p) { return depth(p->left) - depth(p->right); }

static node *measure(node *p)
{
    int l = depth(p->left), r = depth(p->right);
    p->height = (l > r ? l : r) + 1;
    return p;
}

static node *turn_right(node *p)
{
    node *q = p->left;
    p->left = q->right, q->right = measure(p);
    return measure(q);
}

static node *turn_left(node *p)
{
    node *q = p->right;
    p->right = q->left, q->left = measure(p);
    return measure(q);
}

static node *balance(node *p)
{
    int d = tilt(p);
    if (d > 1) {
        if (tilt(p->left) < 0) p->left = turn_left(p->left);
        return turn_right(p);
    }
    if (d < -1) {
        if (tilt(p->right) > 0) p->right = turn_right(p->right);
        return turn_left(p);
    }
    return measure(p);
}

static node *insert(node **pool, node *p, int k)
{
    if (!p) return **pool = (node){k, 1, 1, NULL, NULL}, (*pool)++;
    if (k == p->key) return p->count++, p;
    if (k < p->key) p->left = insert(pool, p->left, k);
    else p->right = insert(pool, p->right, k);
    return balance(p);
}

static int walk(const node *p, int check)
{
    for (; p; p = p->right) check = mix(p->height, mix(p->count, mix(p->key, walk(p->left, check))));
    return check;
}

int main(void)
{
    node *wide = malloc(inserts * sizeof *wide), *narrow = malloc(inserts * sizeof *narrow);
    int check = 0;
    for (int r = 0; r < rounds; r++) {
        node *a = NULL, *b = NULL, *free_wide = wide, *free_narrow = narrow;
        for (int n = 0; n < inserts; n++) {
            a = insert(&free_wide, a, random_below(65536));
            b = insert(&free_narrow, b, random_below(500));
        }
        check = walk(b, walk(a, check));
    }
    printf("checksum %d\n", check);
    return 0;
}
