/* Twin of bezier.ale: the lengths of cubic curves, by recursive halving. */
#include <math.h>
#include <stdio.h>

struct legs { double a, b, c; };
int curves = 1000;
static unsigned seed = 7;
static int pieces;

/* A number from 0 .. n-1; n is at most 65536. */
static int random_below(int n)
{
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 16) * n >> 16;
}

static double norm(double x, double y) { return sqrt(x * x + y * y); }

static void split(struct legs v, struct legs *first, struct legs *second)
{
    double a = v.a / 2, b = v.b / 2, c = v.c / 2, p = (a + b) / 2, q = (b + c) / 2, m = (p + q) / 2;
    *first = (struct legs){a, p, m}, *second = (struct legs){m, q, c};
}

static double length(struct legs x, struct legs y, double tolerance)
{
    double polygon = norm(x.a, y.a) + norm(x.b, y.b) + norm(x.c, y.c);
    double chord = norm(x.a + x.b + x.c, y.a + y.b + y.c);
    if (polygon - chord < tolerance) return pieces++, (polygon + chord) / 2;
    struct legs x1, x2, y1, y2;
    split(x, &x1, &x2), split(y, &y1, &y2);
    return length(x1, y1, tolerance / 2) + length(x2, y2, tolerance / 2);
}

static struct legs random_legs(void)
{
    struct legs v;
    v.a = random_below(10000) / 100.0, v.b = random_below(10000) / 100.0, v.c = random_below(10000) / 100.0;
    return v;
}

int main(void)
{
    double sum = 0;
    for (int n = 0; n < curves; n++) {
        struct legs x = random_legs(), y = random_legs();
        sum += length(x, y, 1e-5);
    }
    printf("pieces %d length %.4f\n", pieces, sum);
    return 0;
}
